import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { afterPage, FIRST_PAGE } from '../../lambdas/domain/pull-paging.ts';

const FIRST_ROW_AT = {
  rows: (offset) => offset,
  pages: (offset, size) => offset * size,
  'pages numbered from 1': (offset, size) => Math.max(0, offset - 1) * size,
};

function list(all, size, firstRowAt, total) {
  const seen = new Set();
  let step = { paging: FIRST_PAGE, isLast: false };
  let calls = 0;
  for (; !step.isLast; calls++) {
    const first = firstRowAt(step.paging.offset, size);
    const rows = all.slice(first, first + size);
    for (const row of rows) seen.add(row);
    step = afterPage(step.paging, { rows, total });
  }
  return { seen: [...seen], calls, rowsRead: step.paging.rowsRead };
}

const rowsOf = (count) => Array.from({ length: count }, (_, index) => `row-${index}`);

it.each(Object.keys(FIRST_ROW_AT))('lists every row, in few calls, when the offset counts %s', (meaning) => {
  const property = fc.property(fc.nat(60), fc.integer({ min: 1, max: 12 }), fc.boolean(), (count, size, tellsTotal) => {
    const { seen, calls, rowsRead } = list(rowsOf(count), size, FIRST_ROW_AT[meaning], tellsTotal ? count : null);
    expect([seen, rowsRead]).toEqual([rowsOf(count), count]);
    expect(calls).toBeLessThanOrEqual(Math.ceil(count / size) + 2);
  });
  fc.assert(property, { seed: 11, numRuns: 300 });
});

it('stops when the offset is ignored, and counts the page once', () => {
  expect(list(rowsOf(9), 4, () => 0, 9)).toMatchObject({ calls: 3, rowsRead: 4 });
});
