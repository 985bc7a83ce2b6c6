import { type ParsingOptions, read, type WorkBook } from '@e965/xlsx';
import { trim } from '../../../reading/trim.ts';
import { quoteSafely, Unreadable } from '../../../reading/unreadable.ts';
import { checkFileSize, checkUnzippedSize, MAX_ROWS, tooManyRows } from './limits.ts';
import type { Cell } from './types.ts';

export interface Workbook {
  /** What separates a CSV file's cells. Null for a spreadsheet. */
  separator: string | null;
  /** Whether a CSV file stops inside a cell, with no separator or line end after it. */
  mayBeCutShort: boolean;
  /** Whether date cells count days from 1904, as in old Excel for Mac, and not from 1900. */
  date1904: boolean;
  /** The rows that are not blank, of every sheet. They can be read only once. */
  rows: Iterable<SheetRow>;
}

export interface SheetRow {
  /** The row as a spreadsheet program numbers it, such as `Row 12`. */
  place: string;
  cells: Cell[];
}

/** Without `raw`, SheetJS would turn the text 04-03-2026 into 3 April, and the reference 00417 into 417. */
const OPTIONS: ParsingOptions = { raw: true, dense: true, cellText: false, cellHTML: false, cellFormula: false };

const SEPARATORS = [',', ';', '\t', '|'];
const SAMPLE_LENGTH = 64 * 1024;

/** Opens XLS, XLSX or CSV by what the file holds, whatever its name ends in. */
export function openWorkbook(bytes: Uint8Array): Workbook {
  checkFileSize(bytes.length);
  const start = String.fromCharCode(...bytes.subarray(0, 4));
  if (start === '%PDF') throw new Unreadable('The file is a PDF. Export the statement as XLS, XLSX or CSV');
  const isZip = start === 'PK\x03\x04';
  if (isZip) checkUnzippedSize(bytes);
  if (isZip || start === '\xD0\xCF\x11\xE0') return workbookOf(parse(bytes, {}));

  const text = decode(bytes);
  // Web portals often save an HTML or XML table under the name .xls.
  if (text.trimStart().startsWith('<')) return workbookOf(parse(text.trimStart(), { type: 'string' }));
  const csv = text.replace(/^"?sep=."?[,;\t]*(?:\r\n?|\n)/i, '');
  checkLineCount(csv);
  const separator = separatorOf(csv);
  // The first line stops SheetJS from guessing the separator, or another format, from the titles.
  const book = parse(`sep=${separator}\n${csv}`, { type: 'string' });
  return { ...workbookOf(book), separator, mayBeCutShort: ![separator, '\r', '\n'].includes(csv.at(-1) ?? '') };
}

function parse(content: Uint8Array | string, options: ParsingOptions): WorkBook {
  try {
    return read(content, { ...OPTIONS, ...options });
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    if (/password|encrypt/i.test(cause)) {
      throw new Unreadable('The file is protected by a password. Open it, and save a copy without one');
    }
    throw new Unreadable(`The file is damaged, or is no statement in XLS, XLSX or CSV: ${quoteSafely(cause)}`);
  }
}

/** UTF-16 is recognised by its byte-order mark or its zero bytes. Text that is not UTF-8 is read as Windows-1252. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) encoding = 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) encoding = 'utf-16be';
  const text = new TextDecoder(encoding).decode(bytes).replace(/^\uFEFF+/, '');
  const count = (characters: RegExp): number => text.length - text.replace(characters, '').length;
  // One stray byte in UTF-8 must not garble every accent.
  if (encoding !== 'utf-8' || !text.includes('\uFFFD') || count(/[\u0080-\uFFFC]/g) >= count(/\uFFFD/g)) return text;
  // Streaming avoids a shortcut in some Node releases that reads Windows-1252 as Latin-1.
  return new TextDecoder('windows-1252').decode(bytes, { stream: true }).replace(/^ï»¿/, '');
}

/** Refuses a long file before it is parsed. The margin is for titles and repeated headers. */
function checkLineCount(csv: string): void {
  const lineWithText = /\w[^\r\n]*/g;
  for (let lines = 0; lineWithText.test(csv); lines++) if (lines > 1.1 * MAX_ROWS) throw tooManyRows();
}

/** The separator that the header line has most of. */
function separatorOf(csv: string): string {
  const sample = csv.slice(0, SAMPLE_LENGTH);
  const header = sample.split(/[\r\n]+/).find((line) => /receipt/i.test(line) && /paid/i.test(line)) ?? sample;
  const count = (separator: string): number => header.split(separator).length;
  return SEPARATORS.reduce((best, separator) => (count(separator) > count(best) ? separator : best));
}

const workbookOf = (book: WorkBook): Workbook => ({
  separator: null,
  mayBeCutShort: false,
  date1904: book.Workbook?.WBProps?.date1904 === true,
  rows: rowsOf(book),
});

function* rowsOf({ SheetNames, Sheets }: WorkBook): Generator<SheetRow> {
  for (const name of SheetNames) {
    const rows = Sheets[name]?.['!data'] ?? [];
    const ofSheet = SheetNames.length > 1 ? ` of sheet ${quoteSafely(name)}` : '';
    for (const [index, row] of rows.entries()) {
      if (!row) continue;
      // A large file needs the memory back as it is read.
      rows[index] = [];
      const cells = Array.from(row, (cell) => cellOf(cell?.v));
      while (cells.at(-1) === '') cells.pop();
      if (cells.length > 0) yield { place: `Row ${index + 1}${ofSheet}`, cells };
    }
  }
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'number') return value;
  const text = trim(String(value ?? ''));
  // `="00417"` is how a CSV file tells Excel to keep text as it is.
  return text.startsWith('="') && text.endsWith('"') ? text.slice(2, -1) : text;
}
