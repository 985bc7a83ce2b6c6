import { quoteSafely, Unreadable } from '../../../reading/unreadable.ts';
import { MAX_ROWS, tooManyRows } from './limits.ts';
import type { Cell } from './types.ts';
import type { SheetRow, Workbook } from './workbook.ts';

/** The columns that are read, with M-Pesa's headings. The newer export has only the first six. */
export const HEADINGS = {
  receipt: 'Receipt No.',
  time: 'Completion Time',
  details: 'Details',
  status: 'Transaction Status',
  paidIn: 'Paid In',
  withdrawn: 'Withdrawn',
  reasonType: 'Reason Type',
  party: 'Other Party Info',
  linkedReceipt: 'Linked Transaction ID',
  account: 'A/C No.',
  currency: 'Currency',
} as const;

type Column = keyof typeof HEADINGS;

const COLUMNS = Object.keys(HEADINGS) as Column[];
const REQUIRED: Column[] = ['receipt', 'time', 'details', 'status', 'paidIn'];

export type TableRow = Record<Column, Cell> & { place: string };

export interface Table {
  /** The cells of the rows that are not transactions, such as `Short Code:` and `Time Period:`. */
  titles: Cell[][];
  rows: TableRow[];
}

interface Header {
  /** Each column's index, or -1. */
  indexes: Record<Column, number>;
  width: number;
}

/** A heading without its case, spaces, punctuation and unit, so that `PAID IN (KSHs)` is `Paid In`. */
export const headingKey = (cell: Cell): string =>
  String(cell)
    .slice(0, 100)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\(.*\)|[^a-z]/g, '')
    .replace(/(?<=in|withdrawn)(?:kshs?|kes)$/, '')
    .replace(/number$/, 'no');

const KEYS = new Map(COLUMNS.map((column) => [headingKey(HEADINGS[column]), column]));

export const isShillings = (currency: string): boolean => /^(?:kshs?\.?|kes)$/i.test(currency.trim());

/** Finds the header by its text. A later header, as on another sheet or page, replaces it. */
export function readTable({ rows, separator, mayBeCutShort }: Workbook): Table {
  const table: Table = { titles: [], rows: [] };
  let header: Header | undefined;
  let last: SheetRow | undefined;
  for (const row of rows) {
    if (separator) checkQuotesClosed(row);
    const found = headerIn(row);
    header = found ?? header;
    if (found) continue;
    const named = header && nameCells(row, header);
    if (!header || !named || !isTransaction(named, row)) {
      table.titles.push(row.cells);
    } else {
      if (separator) checkWidth(row, header, separator);
      table.rows.push(named);
      last = row;
    }
    if (table.rows.length > MAX_ROWS || table.titles.length > MAX_ROWS) throw tooManyRows();
  }
  if (!header) {
    const needed = REQUIRED.map((column) => HEADINGS[column]).join(', ');
    throw new Unreadable(`The file is not an M-Pesa statement: no row has the headings ${needed}`);
  }
  if (mayBeCutShort && last) checkNotCutShort(last, header);
  return table;
}

function headerIn({ place, cells }: SheetRow): Header | undefined {
  if (!cells.some((cell) => typeof cell === 'string' && cell.length < 40 && /receipt/i.test(cell))) return undefined;
  const columns = cells.map((cell) => KEYS.get(headingKey(cell)));
  const missing = REQUIRED.filter((column) => !columns.includes(column));
  if (missing.length > 2 || missing.includes('receipt')) return undefined;
  if (missing.length > 0) {
    const headings = missing.map((column) => HEADINGS[column]).join(' and ');
    throw new Unreadable(`${place}: the statement's header lacks ${headings}`);
  }
  const doubled = REQUIRED.find((column) => columns.indexOf(column) !== columns.lastIndexOf(column));
  if (doubled) throw new Unreadable(`${place}: the statement's header has ${HEADINGS[doubled]} twice`);
  const unit = /\((.*)\)/.exec(String(cells[columns.indexOf('paidIn')]))?.[1];
  if (unit && !isShillings(unit)) throw new Unreadable(`${place}: Paid In is in ${quoteSafely(unit)}, not in KES`);

  const indexes = Object.fromEntries(COLUMNS.map((column) => [column, columns.indexOf(column)]));
  return { indexes: indexes as Header['indexes'], width: cells.length };
}

function nameCells({ place, cells }: SheetRow, { indexes }: Header): TableRow {
  const at = (column: Column): Cell => cells[indexes[column]] ?? '';
  return {
    place,
    receipt: at('receipt'),
    time: at('time'),
    details: at('details'),
    status: at('status'),
    paidIn: at('paidIn'),
    withdrawn: at('withdrawn'),
    reasonType: at('reasonType'),
    party: at('party'),
    linkedReceipt: at('linkedReceipt'),
    account: at('account'),
    currency: at('currency'),
  };
}

/** Tells a transaction, even a damaged one, from a total, a footnote or a repeated title. */
function isTransaction({ receipt, status, time }: TableRow, { cells }: SheetRow): boolean {
  if (/^completed$/i.test(String(status))) return true;
  if (String(cells[0]).endsWith(':')) return false;
  return /^(?=.*\d)[a-z\d]{10}(?![a-z\d])/i.test(String(receipt).slice(0, 11)) || (status !== '' && time !== '');
}

/** A quote that is never closed would otherwise hide the rows after it inside one cell. */
function checkQuotesClosed({ place, cells }: SheetRow): void {
  if (!cells.some((cell) => /^".*[\r\n]|[\r\n].{0,1000}[,;\t|]"?completed/i.test(String(cell)))) return;
  throw new Unreadable(`${place} has a double quote that is never closed`);
}

/** An unquoted `2,500.00` would otherwise be read as 2 shillings. */
function checkWidth({ place, cells }: SheetRow, { width }: Header, separator: string): void {
  if (cells.length <= width) return;
  throw new Unreadable(
    `${place} has ${cells.length} cells, and the header has ${width}. ` +
      `A value that holds ${JSON.stringify(separator)} must be in double quotes`,
  );
}

/** A download that stopped inside the last amount would otherwise be read as a smaller payment. */
function checkNotCutShort({ place, cells }: SheetRow, { indexes, width }: Header): void {
  const hasBalanceColumn = width > Math.max(indexes.paidIn, indexes.withdrawn) + 1;
  const column = REQUIRED.find((one) => indexes[one] === cells.length - 1);
  if (!hasBalanceColumn || !column || cells.length === width) return;
  throw new Unreadable(`${place} ends at ${HEADINGS[column]}, so the file may be cut short. Download it again`);
}
