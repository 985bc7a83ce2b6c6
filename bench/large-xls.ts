// SheetJS takes gigabytes of memory to write a large XLS file, so this writes the few BIFF8 records that one needs.
import { CFB } from '@e965/xlsx';
import type { Rows } from '../harness/statements.ts';
import { chunks } from '../lambdas/platform/async.ts';

const RECORD = {
  start: 0x0809,
  end: 0x000a,
  codePage: 0x0042,
  sheet: 0x0085,
  size: 0x0200,
  text: 0x0204,
  number: 0x0203,
};
const MAX_SHEET_ROWS = 65_000;

const words = (...values: number[]): Buffer => Buffer.from(Uint16Array.from(values).buffer);
const doubleWord = (value: number): Buffer => words(value & 0xffff, value >>> 16);

function record(type: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([words(type, body.length), body]);
}

const startOf = (kind: number): Buffer => record(RECORD.start, words(0x0600, kind, 0, 0, 0, 0, 0, 0));

function cellRecord(cell: string | number, row: number, column: number): Buffer {
  const place = words(row, column, 0);
  if (typeof cell === 'number') return record(RECORD.number, place, Buffer.from(Float64Array.of(cell).buffer));
  return record(RECORD.text, place, words(cell.length), Buffer.from(`\0${cell}`, 'latin1'));
}

const sheetOf = (rows: Rows): Buffer =>
  Buffer.concat([
    startOf(0x10),
    record(RECORD.size, doubleWord(0), doubleWord(rows.length), words(0, 256, 0)),
    ...rows.map((cells, row) => Buffer.concat(cells.map((cell, column) => cellRecord(cell, row, column)))),
    record(RECORD.end),
  ]);

/** Rows that one sheet cannot hold go on the next. */
export function largeXlsOf(rows: Rows): Buffer {
  const sheets = chunks(rows, MAX_SHEET_ROWS).map(sheetOf);
  const contents = (firstOffset: number): Buffer =>
    Buffer.concat([
      startOf(0x05),
      record(RECORD.codePage, words(1200)),
      ...sheets.map((_, index) => {
        const offset = sheets.slice(0, index).reduce((sum, { length }) => sum + length, firstOffset);
        return record(RECORD.sheet, doubleWord(offset), words(0), Buffer.from(`\x01\0${index + 1}`, 'latin1'));
      }),
      record(RECORD.end),
    ]);
  const container = CFB.utils.cfb_new();
  CFB.utils.cfb_add(container, 'Workbook', Buffer.concat([contents(contents(0).length), ...sheets]));
  return CFB.write(container, { type: 'buffer' });
}
