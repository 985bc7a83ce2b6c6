import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Pager } from '../../dashboard/logic/pager.ts';

const sourceOf = (pages: string[][]) => async (cursor: string | null) => {
  const index = Number(cursor);
  return { data: pages[index] ?? [], next_cursor: index + 1 < pages.length ? `${index + 1}` : null };
};
const newestFirst = (times: string[]) => times.toSorted().reverse();

test('gives every row once, newest first, however short or empty the pages are', async () => {
  const log = fc.array(fc.array(fc.integer({ min: 100, max: 999 }).map(String), { maxLength: 3 }), { maxLength: 14 });
  await fc.assert(
    fc.asyncProperty(fc.array(log, { maxLength: 4 }), fc.integer({ min: 1, max: 9 }), async (logs, size) => {
      const sources = logs.map((pages) => {
        const times = newestFirst(pages.flat());
        return sourceOf(pages.map((page) => times.splice(0, page.length)));
      });
      const pager = new Pager(sources, (time) => time);
      while (pager.hasMore) await pager.read(size);
      expect(pager.rows).toEqual(newestFirst(logs.flat(2)));
    }),
    { seed: 1 },
  );
});

test('stops in a long run of empty pages, and goes on when asked', async () => {
  const pager = new Pager([sourceOf([...Array(8).fill([]), ['1']])], (time) => time);
  await pager.read(5);
  expect([pager.rows, pager.hasMore]).toEqual([[], true]);
  await pager.read(5);
  expect([pager.rows, pager.hasMore]).toEqual([['1'], false]);
});

test('loses no row when a request fails', async () => {
  let failures = 1;
  const flaky = (cursor: string | null) =>
    cursor && failures-- > 0 ? Promise.reject(new Error('offline')) : sourceOf([['4'], ['2']])(cursor);
  const pager = new Pager([flaky, sourceOf([['3'], ['1']])], (time) => time);
  await expect(pager.read(9)).rejects.toThrow('offline');
  await pager.read(9);
  expect(pager.rows).toEqual(['4', '3', '2', '1']);
});

test("shows one app's match without reading to the end of another's log, and says how far back it looked", async () => {
  const quiet = async () => ({ data: ['2026-03-28'], next_cursor: null });
  const busy = async (cursor) => {
    const day = Number(cursor ?? 30) - 1;
    return { data: [], next_cursor: `${day}`, searched_back_to: `2026-03-${day}` };
  };
  const pager = new Pager([quiet, busy], (row) => row);
  await pager.read(10);
  expect([pager.rows, pager.hasMore, pager.searchedBackTo]).toEqual([['2026-03-28'], true, '2026-03-25']);
});
