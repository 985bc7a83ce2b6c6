import { afterEach, expect, jest, test } from '@jest/globals';
import { get, post } from '../../dashboard/api/client.ts';

afterEach(() => {
  jest.restoreAllMocks();
  jest.useRealTimers();
  Reflect.deleteProperty(globalThis, 'location');
});

function answerWith(...statuses: number[]) {
  jest.useFakeTimers();
  return jest.spyOn(globalThis, 'fetch').mockImplementation(async () => {
    const status = statuses.shift() ?? 200;
    return { status, text: async () => '{}' } as Response;
  });
}

test('sends two requests at a time, those of the page on screen first', async () => {
  let [inFlight, most] = [0, 0];
  const order = [];
  jest.spyOn(globalThis, 'fetch').mockImplementation(async (url) => {
    order.push(`${url}`.at(-1));
    most = Math.max(most, ++inFlight);
    await new Promise((resolve) => setImmediate(resolve));
    inFlight--;
    return new Response('{}');
  });
  Object.assign(globalThis, { location: { hash: '#/' } });
  const home = ['a', 'b', 'c', 'd'].map((name) => get(`/${name}`));
  Object.assign(globalThis, { location: { hash: '#/search' } });
  await Promise.all([...home, get('/x'), get('/y')]);
  expect([most, order.join('')]).toEqual([2, 'abxycd']);
});

test('repeats a throttled read, and gives up after four tries', async () => {
  const fetch = answerWith(503, 429, 200, 503, 503, 503, 503);
  await Promise.all([expect(get('/a')).resolves.toEqual({}), jest.runAllTimersAsync()]);
  await Promise.all([expect(get('/a')).rejects.toMatchObject({ status: 503 }), jest.runAllTimersAsync()]);
  expect(fetch).toHaveBeenCalledTimes(7);
});

test('never repeats a write', async () => {
  const fetch = answerWith(503);
  await expect(post('/a')).rejects.toMatchObject({ status: 503 });
  expect(fetch).toHaveBeenCalledTimes(1);
});
