import type { List } from '../api/types.ts';

/** A search also says how far back it has looked, since its page may be empty. */
export type PageSource<Row> = (cursor: string | null) => Promise<List<Row> & { searched_back_to?: string | null }>;

/** A filter that matches little can give many empty pages. After this many, the user decides whether to go on. */
const MAX_ROUNDS = 5;
/** Sorts after every time. */
const UNKNOWN_TIME = '~';

interface LogState<Row> {
  read: PageSource<Row>;
  /** Read, but not yet added to the pager's rows. */
  buffer: Row[];
  cursor: string | null;
  ended: boolean;
  /** No unread row is newer than this. */
  readBackTo: string;
}

/** Merges several logs, each newest first, into one. */
export class Pager<Row> {
  private readonly logs: LogState<Row>[];
  private readonly timeOf: (row: Row) => string;
  /** All that has been read so far, newest first. A failed request loses none of it. */
  readonly rows: Row[] = [];

  constructor(sources: PageSource<Row>[], timeOf: (row: Row) => string) {
    this.logs = sources.map((read) => ({ read, buffer: [], cursor: null, ended: false, readBackTo: UNKNOWN_TIME }));
    this.timeOf = timeOf;
  }

  get hasMore(): boolean {
    return this.logs.some(({ buffer, ended }) => buffer.length > 0 || !ended);
  }

  /** `rows` has every match that is newer than this. Undefined once all is read, or if the logs do not say. */
  get searchedBackTo(): string | undefined {
    const time = this.hasMore ? this.nextTimeOf(this.newestLog()) : UNKNOWN_TIME;
    return time === UNKNOWN_TIME ? undefined : time;
  }

  /** Adds up to `count` rows. A row is added only once no log can still hold a newer one. */
  async read(count: number): Promise<void> {
    const wanted = this.rows.length + count;
    let rounds = 0;
    while (this.rows.length < wanted && this.hasMore) {
      const { buffer } = this.newestLog();
      if (buffer.length > 0) this.rows.push(...buffer.splice(0, 1));
      else if (rounds++ < MAX_ROUNDS) await this.refillEmptyLogs();
      else return;
    }
  }

  private async refillEmptyLogs(): Promise<void> {
    const empty = this.logs.filter(({ buffer, ended }) => buffer.length === 0 && !ended);
    const pages = await Promise.all(empty.map(async (log) => ({ log, page: await log.read(log.cursor) })));
    for (const { log, page } of pages) {
      const { data, next_cursor: cursor, searched_back_to } = page;
      Object.assign(log, { buffer: [...data], cursor, ended: !cursor, readBackTo: searched_back_to ?? UNKNOWN_TIME });
    }
  }

  /** The latest time that a log's next row can have. */
  private nextTimeOf({ buffer: [next], ended, readBackTo }: LogState<Row>): string {
    if (next) return this.timeOf(next);
    return ended ? '' : readBackTo;
  }

  private newestLog(): LogState<Row> {
    return this.logs.reduce((newest, log) => (this.nextTimeOf(log) > this.nextTimeOf(newest) ? log : newest));
  }
}
