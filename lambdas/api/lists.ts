import * as v from 'valibot';
import { listPosition } from '../store/listing.ts';
import { type Page, type PageRequest, pageInMemory } from '../store/pages.ts';
import { instant, wholeNumber } from './fields.ts';

/** Lambda cannot return more than 6 MB, and a page of callbacks can hold far more. */
const MAX_PAGE_BYTES = 3 * 1024 * 1024;

/** The query parameters of every list. A cursor holds only a position, so a forged one cannot reach another app. */
export const paging = {
  limit: v.optional(wholeNumber(1, 100), 50),
  cursor: v.optional(
    v.pipe(
      v.string(),
      v.regex(/^[0-9a-z]{9}[0-9a-f]{16}[0-9a-z]{0,32}(\.[0-9a-z]{25})?$/, 'must be the next_cursor of an earlier page'),
    ),
  ),
  since: v.optional(instant),
  until: v.optional(instant),
};

export const pagingQuery = v.strictObject(paging);

export type Paging = v.InferOutput<typeof pagingQuery>;

export interface List<Row> {
  data: Row[];
  next_cursor: string | null;
}

export const listOf = <Row extends v.GenericSchema>(
  row: Row,
): v.GenericSchema<List<v.InferInput<Row>>, List<v.InferOutput<Row>>> =>
  v.object({ data: v.array(row), next_cursor: v.nullable(v.string()) });

export const pageRequest = ({ limit, cursor, since, until }: Paging): PageRequest => ({
  limit,
  after: cursor,
  since,
  until,
});

export async function renderPage<Row, Shown>(
  { rows, next }: Page<Row>,
  position: (row: Row) => string,
  view: (row: Row) => Shown | Promise<Shown>,
): Promise<List<Shown>> {
  const data: Shown[] = [];
  let bytes = 0;
  for (const [index, row] of rows.entries()) {
    const shown = await view(row);
    data.push(shown);
    // Serialized twice, because the reply's body is itself a string in the JSON that Lambda returns.
    bytes += Buffer.byteLength(JSON.stringify(JSON.stringify(shown)));
    if (bytes > MAX_PAGE_BYTES && index < rows.length - 1) return { data, next_cursor: position(row) };
  }
  return { data, next_cursor: next };
}

/** Renders one page of a list that was read whole, such as accounts, keys or apps. */
export function renderPageOfAll<Row extends { id: number; createdAt: number }, Shown>(
  rows: readonly Row[],
  query: Paging,
  view: (row: Row) => Shown | Promise<Shown>,
): Promise<List<Shown>> {
  const position = ({ createdAt, id }: Row): string => listPosition(createdAt, id);
  return renderPage(pageInMemory(rows, position, pageRequest(query)), position, view);
}
