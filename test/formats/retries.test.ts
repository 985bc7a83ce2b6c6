import { describe, expect, it } from '@jest/globals';
import { decideRetry } from '../../lambdas/domain/retry.ts';
import { FORMAT_NAMES, FORMATS } from '../../lambdas/formats/index.ts';
import { event, NOW, render } from './attempts.ts';

const STANDARD = [5, 300, 1800, 7200, 18000, 36000, 50400, 72000, 86400];
const DELAYS = {
  standard: STANDARD,
  salami: [60, 300, 1800, 7200, 43200, 86400],
  'salami-flat': [5, 5, 5, 5],
  salam: [300, 1800, 7200, 28800, 86400],
  snippe: [180, 360, 720, 1440],
  'snippe-legacy': [180, 360, 720, 1440],
  'mpesa-relay': [60, 300, 900, 1800, 3600],
  slack: STANDARD,
};
const TIME_HEADERS = ['webhook-timestamp', 'x-webhook-timestamp', 'x-timestamp'];

const answer = (status) => ({ status, headers: {}, body: '' });
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

/** Sends to an endpoint that always gives one outcome, moving the clock to each retry. */
function walk(format, outcome) {
  const attempts = [];
  for (let now = NOW.getTime(); ; ) {
    attempts.push({
      now,
      ...render(format, event('payment.completed'), { now: new Date(now), number: attempts.length + 1 }),
    });
    const verdict = decideRetry(FORMATS[format], outcome, attempts.length - 1, now);
    if (verdict.result !== 'retry') return { attempts, verdict };
    now = verdict.at;
  }
}

describe.each(FORMAT_NAMES)('retries in %s', (format) => {
  it.each([answer(503), answer(302), { error: 'refused', mayHaveArrived: false }])('run out on %j', (outcome) => {
    const { attempts, verdict } = walk(format, outcome);
    expect(attempts.slice(1).map(({ now }, index) => (now - attempts[index].now) / 1000)).toEqual(DELAYS[format]);
    expect(verdict).toEqual({ result: 'abandon', reason: expect.any(String) });
  });

  it('repeat the body, with the time of each attempt in the headers', () => {
    const { attempts } = walk(format, answer(500));
    for (const [index, { now, headers, json }] of attempts.entries()) {
      const own = format === 'mpesa-relay' && { webhook_attempt: index + 1, processed_at: headers['x-timestamp'] };
      const first = attempts[0].json;
      expect(json).toEqual(own ? { ...first, metadata: { ...first.metadata, ...own } } : first);
      for (const time of TIME_HEADERS.flatMap((name) => headers[name] ?? [])) {
        expect(Number(time) || Date.parse(time) / 1000).toBe(Math.floor(now / 1000));
      }
    }
  });

  it('stop, or disable the webhook, only on the statuses that the format names', () => {
    const verdicts = range(200, 600).map((status) => ({
      status,
      ...decideRetry(FORMATS[format], answer(status), 0, 0),
    }));
    const statuses = (test) => verdicts.filter(test).map(({ status }) => status);
    const refusals = range(400, 500).filter((status) => status !== 408 && status !== 429);
    const gone = format === 'standard' || format === 'slack' ? [410] : [];
    expect(statuses(({ result }) => result === 'success')).toEqual(range(200, 300));
    expect(statuses(({ result }) => result === 'abandon')).toEqual(format === 'salami' ? refusals : gone);
    expect(statuses(({ disable }) => disable)).toEqual(gone);
  });
});
