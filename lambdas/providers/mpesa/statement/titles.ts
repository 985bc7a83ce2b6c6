import { Unreadable } from '../../../reading/unreadable.ts';
import { headingKey } from './table.ts';
import type { Cell } from './types.ts';

/** What a statement says about itself, in the rows above its header or in its file name. */
export interface Titles {
  shortcode: string | null;
  /** The two ends of each `Time Period`. Statements that were pasted together have several. */
  periods: [Cell, Cell][];
  periodInFileName: [Cell, Cell] | null;
  reportedAt: Cell | undefined;
  totalPaidIn: Cell | undefined;
}

const SHORTCODE_IN_NAME = /(?:\bORG|statements?[ _+-]for)[ _+-](\d{4,10})(?!\d)/i;
const PERIOD_IN_NAME = /from[ _+-](\d{4}-\d\d-\d\d)[ _+-]to[ _+-](\d{4}-\d\d-\d\d)/i;

export function readTitles(rows: readonly Cell[][], fileName: string): Titles {
  const shortcodes = new Set(valuesAfter('Short Code', rows).flatMap(([cell]) => /^\d{4,10}\b/.exec(`${cell}`) ?? []));
  if (shortcodes.size > 1) {
    throw new Unreadable(`The file holds statements of several shortcodes: ${[...shortcodes].slice(0, 5).join(', ')}`);
  }
  const name = fileName.replaceAll('%20', ' ');
  const [, from, to] = PERIOD_IN_NAME.exec(name) ?? [];
  const totals = valuesAfter('Total Paid In', rows);
  return {
    shortcode: [...shortcodes][0] ?? SHORTCODE_IN_NAME.exec(name)?.[1] ?? null,
    periods: valuesAfter('Time Period', rows).flatMap((cells): [Cell, Cell][] => {
      const [start, end] = cells
        .flatMap((cell): Cell[] => (typeof cell === 'string' ? cell.split(/\s*\b(?:from|to)\b:?\s*/i) : [cell]))
        .filter((cell) => /\d/.test(String(cell)));
      return start && end ? [[start, end]] : [];
    }),
    periodInFileName: from && to ? [from, to] : null,
    reportedAt: valuesAfter('Date of Report', rows).at(-1)?.[0],
    totalPaidIn: totals.length === 1 ? totals[0]?.[0] : undefined,
  };
}

/** For each row that has the label, the cells that follow it. A value may also share the label's cell, after a colon. */
function valuesAfter(label: string, rows: readonly Cell[][]): Cell[][] {
  const key = headingKey(label);
  return rows.flatMap((cells) => {
    const at = cells.findIndex((cell) => headingKey(String(cell).split(':', 1)[0] ?? '') === key);
    if (at < 0) return [];
    const inSameCell = /:(.*)/.exec(String(cells[at]))?.[1]?.trim() ?? '';
    return [[inSameCell, ...cells.slice(at + 1)].filter((cell) => cell !== '' && String(cell).length < 100)];
  });
}
