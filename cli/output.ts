import { printable } from './terminal.ts';

/** Commands print only through here, because any value may be a payer's text and must be escaped. */

export type Cell = string | number | null | undefined;

/** Without this, a line break in a reference would look like another row of a table. */
export const toOneLine = (text: string): string => printable(text.replace(/\r?\n|[\t\u2028\u2029]/g, ' '));

let isProgressShown = false;

/** Rewrites one line of a terminal, and writes nothing to a file or pipe. Call it without text to clear the line. */
export function showProgress(text = ''): void {
  if (!process.stderr.isTTY || (!text && !isProgressShown)) return;
  process.stderr.write(`\r\x1b[K${toOneLine(text).slice(0, (process.stderr.columns || 80) - 1)}`);
  isProgressShown = text !== '';
}

export function print(text: string): void {
  showProgress();
  process.stdout.write(`${printable(text)}\n`);
}

/** Prints a warning, error or hint on stderr, so that stdout holds only the result. */
export function printNote(text: string): void {
  showProgress();
  process.stderr.write(`${toOneLine(text)}\n`);
}

/** `print` escapes control characters as JSON does, so the output parses to the same value. */
export const printJson = (value: unknown): void => print(JSON.stringify(value, null, 2));
export const printJsonLine = (value: unknown): void => print(JSON.stringify(value));

const cellText = (cell: Cell): string => toOneLine(`${cell ?? '-'}`);

export const printRow = (cells: readonly Cell[]): void => print(cells.map(cellText).join('  '));

export function printTable(rows: readonly (readonly Cell[])[]): void {
  const texts = rows.map((row) => row.map(cellText));
  const widths: number[] = [];
  for (const row of texts) for (const [i, text] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, text.length);
  const padded = (row: string[]): string => row.map((text, i) => text.padEnd(widths[i] ?? 0)).join('  ');
  for (const row of texts) print(padded(row).trimEnd());
}

export interface Columns<Row> {
  readonly [heading: string]: (row: Row) => Cell;
}

export const cellsOf = <Row>(row: Row, columns: Columns<Row>): Cell[] =>
  Object.values(columns).map((cell) => cell(row));

export function printList<Row>(rows: readonly Row[], columns: Columns<Row>, { json }: { json?: boolean }): void {
  if (json) printJson(rows);
  else if (rows.length === 0) printNote('There are none.');
  else printTable([Object.keys(columns), ...rows.map((row) => cellsOf(row, columns))]);
}

/** One field a line, without the empty ones. */
export function printFields(thing: object, { json }: { json?: boolean }): void {
  const spelled = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  const fields = Object.entries(thing).filter(
    ([, value]) => !/^(null|undefined|\[\]|\{\})$/.test(`${JSON.stringify(value)}`),
  );
  if (json) printJson(thing);
  else printTable(fields.map(([name, value]) => [name, spelled(value)]));
}
