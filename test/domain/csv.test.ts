import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { toCsv } from '../../lambdas/domain/csv.ts';

const cellOf = (value: unknown) => toCsv([{ value }]).slice('\uFEFF"value"\r\n'.length, -2);

test('writes a header, a byte-order mark and CRLF', () => {
  const rows = [
    { id: 1, amount: '1500.00', name: 'Wanjikũ', metadata: null },
    { id: 2, amount: '0.50', name: 'A, "B"\nC', metadata: { order: 7 } },
  ];
  expect(toCsv(rows)).toBe(
    '\uFEFF"id","amount","name","metadata"\r\n"1","1500.00","Wanjikũ",\r\n"2","0.50","A, ""B""\nC","{""order"":7}"\r\n',
  );
});

test.each(['=1+1', '+1', '-1', '@SUM(A1)', '  =1', '\u00a0=1', '\u200b=1', '\0=1', '＝1', `${' '.repeat(500)}=1`])(
  '%j cannot start a formula',
  (text) => expect(cellOf(text)).toBe(`"'${text}"`),
);

test.each(['INV-2026-001', 'a@example.com', 'x = y', '1500.00', 'one; two'])('%j is left alone', (text) => {
  expect(cellOf(text)).toBe(`"${text}"`);
});

test('no cell starts a formula, whichever separator the spreadsheet expects', () => {
  const text = fc.string({ unit: fc.constantFrom(...'=+-@;,"\t\r\n a') });
  fc.assert(
    fc.property(text, (value) => {
      const cell = cellOf(value);
      for (const piece of cell.split(/[;\t\r\n]/)) expect(piece).not.toMatch(/^[" ]*[=+\-@]/);
      expect(cell.slice(1, -1).replaceAll('""', '"').replaceAll("'", '')).toBe(value);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
