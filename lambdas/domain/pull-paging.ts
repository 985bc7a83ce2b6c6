/*
 * Daraja's documentation calls Pull's offset both a row number and a page number. The answers show which it is:
 * if the next offset gives the same list without its first row, it counts rows. Until that is seen the offset goes
 * up by one, which skips nothing under either meaning.
 */

export interface PullPage {
  /** A fingerprint of each row, in order. */
  rows: readonly string[];
  /** How many rows the whole period has, if Daraja said. */
  total: number | null;
}

/** How far the listing of one period has come. */
export interface Paging {
  offset: number;
  countsRows: boolean;
  /** The first two rows of the last page. */
  lastHead: string[];
  rowsRead: number;
  total: number | null;
}

export const FIRST_PAGE: Paging = { offset: 0, countsRows: false, lastHead: [], rowsRead: 0, total: null };

export function afterPage(paging: Paging, { rows, ...page }: PullPage): { paging: Paging; isLast: boolean } {
  const { offset, lastHead } = paging;
  const total = page.total || paging.total;
  const isRepeat = rows.length > 0 && rows[0] === lastHead[0];
  const countsRows = paging.countsRows || (rows.length > 0 && rows[0] === lastHead[1]);
  const next: Paging = {
    offset: offset + (countsRows ? rows.length : 1),
    countsRows,
    lastHead: rows.slice(0, 2),
    rowsRead: isRepeat ? paging.rowsRead : (countsRows ? offset : paging.rowsRead) + rows.length,
    total,
  };
  // Offsets 0 and 1 give the same page if pages are numbered from 1. A later repeat means that there are no more.
  const isLast = rows.length === 0 || (isRepeat && offset > 1) || (offset === 0 && rows.length === total);
  return { paging: next, isLast };
}
