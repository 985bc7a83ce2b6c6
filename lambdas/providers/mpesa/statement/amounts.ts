import { readSignedAmount } from '../../../reading/amount.ts';
import { quoteSafely, Unreadable } from '../../../reading/unreadable.ts';
import { HEADINGS, type TableRow } from './table.ts';

export interface SignedAmount {
  amount: string;
  negative: boolean;
}

/** Returns null for a cell that is empty or zero. */
export type AmountReader = (row: TableRow, column: 'paidIn' | 'withdrawn') => SignedAmount | null;

const NOTHING = /^(?:kshs?\.?|kes)?\s*[-−–]?(?:0*(?:[.,]0+)?)$/i;
const DECIMAL_COMMA = /,(?=\d\d?\D*$)/;
const DECIMAL_POINT = /\.\d\d?\D*$/;
const LONGEST_SPELLING = 64;

/**
 * A spreadsheet program in a European locale saves 1500.50 as `1500,50`. That is believed only where the file shows the
 * habit, since a lone `2,50` may as well be a mistyped `2,500`.
 */
function usesDecimalCommas(rows: readonly TableRow[], separator: string | null): boolean {
  let commas = 0;
  for (const { paidIn, withdrawn } of rows) {
    for (const cell of [paidIn, withdrawn]) {
      if (typeof cell !== 'string' || cell.length > LONGEST_SPELLING) continue;
      if (DECIMAL_POINT.test(cell)) return false;
      if (DECIMAL_COMMA.test(cell)) commas++;
    }
  }
  return commas >= (separator === ';' ? 1 : 2);
}

/** Java writes 12000000 as `1.2E7`. A spreadsheet's `1.23E+04` is rounded, unless it has a digit for every shilling. */
function isExactExponent(text: string): boolean {
  const [, fraction = '', plus, exponent] = /^-?[1-9]\.(\d+)E(\+?)(\d\d?)$/i.exec(text) ?? [];
  return exponent !== undefined && (plus === '' || fraction.length >= Number(exponent));
}

export function amountReaderFor(rows: readonly TableRow[], separator: string | null): AmountReader {
  const decimalCommas = usesDecimalCommas(rows, separator);
  return (row, column) => {
    const cell = row[column];
    const field = `${row.place}: ${HEADINGS[column]}`;
    // Spreadsheets show 15 digits, and what lies beyond is the noise of binary fractions.
    if (typeof cell === 'number') return cell === 0 ? null : readSignedAmount(+cell.toPrecision(15), 'KES', field);
    if (cell.length > LONGEST_SPELLING) throw new Unreadable(`${field} ${quoteSafely(cell)} is not an amount`);
    if (NOTHING.test(cell)) return null;
    if (isExactExponent(cell)) return readSignedAmount(Number(cell), 'KES', field);
    // Accountants write a negative amount as (4.00) or 4.00-.
    const text = cell.replace(/^'/, '').replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');
    if (decimalCommas && /,\d{3}/.test(text)) {
      throw new Unreadable(`${field} ${quoteSafely(cell)} is ambiguous: other rows use a comma to mark decimals`);
    }
    return readSignedAmount(decimalCommas ? text.replace(/(?<=^\D*\d+),/, '.') : text, 'KES', field);
  };
}
