import type { Delivery } from '../../lambdas/domain/delivery.ts';
import { timeOf } from '../../lambdas/domain/ids.ts';
import { HOUR } from '../../lambdas/domain/time.ts';
import { isExpired } from '../../lambdas/store/collection.ts';
import { FORMAT } from '../../lambdas/store/document.ts';
import type { SentEvent } from '../../lambdas/store/sent-events.ts';
import type { Item, Key } from '../../lambdas/store/table.ts';
import { WATERMARK_KEY, type Watermark } from '../../lambdas/store/watermark.ts';
import { CommandError } from '../errors.ts';
import { showProgress } from '../output.ts';
import { documentOf, isUnreadable, roleOf } from './items.ts';
import type { Tables } from './open-tables.ts';
import { nameOfKey, type RestoreTable } from './table.ts';

/** What one scan of a table found. It holds few items whole, so that a large table fits in memory. */
export interface TableSurvey {
  /** Configuration items or their copies, by the original's `nameOfKey`. */
  config: Map<string, Item>;
  /** By partition key. */
  counters: Map<string, Item>;
  unreadable: Map<string, Key>;
  /** Unfinished log entries that are not in the `due` index. */
  unindexed: Item[];
  /** The callbacks from `Survey.replayFrom` on. */
  recentCallbacks: Key[];
  /** The events that have deliveries from that time on, by id, and when those expire. */
  sentEvents: Map<string, SentEvent & { ttl: number }>;
}

export interface Survey {
  live: { state: TableSurvey; log: TableSurvey };
  backup: { state: TableSurvey; log: TableSurvey };
  /** The state backup is at least this recent. Zero if it does not say, and undefined without one. */
  backupTime: number | undefined;
  /** What callbacks did from this time on may be missing from the state backup. */
  replayFrom: number;
}

/** Covers callbacks that had arrived before the backup, but were still waiting for a worker. */
const REPLAY_MARGIN = HOUR;

export const isCallbackSince = ({ pk, sk }: Key, time: number): boolean => pk.startsWith('cb#') && timeOf(sk) >= time;

/** Reads all the tables, and changes nothing. */
export async function surveyTables({ live, backup }: Tables, isOverwritten: (key: Key) => boolean): Promise<Survey> {
  // The sweeper writes its watermark every minute, so that is where a backup shows its age.
  const backupTime = backup.state && (documentOf<Watermark>(await backup.state.get(WATERMARK_KEY))?.time ?? 0);
  const replayFrom = backupTime === undefined ? Infinity : backupTime - REPLAY_MARGIN;

  async function scan(table: RestoreTable | undefined): Promise<TableSurvey> {
    const found: TableSurvey = {
      config: new Map(),
      counters: new Map(),
      unreadable: new Map(),
      unindexed: [],
      recentCallbacks: [],
      sentEvents: new Map(),
    };
    let count = 0;
    for await (const page of table?.pages() ?? []) {
      for (const item of page.filter((one) => !isExpired(one))) {
        if (Number(item.v) > FORMAT && !isOverwritten(item)) throw laterFormat(table?.name, item);
        addItem(found, item, replayFrom);
      }
      count += page.length;
      showProgress(`Reading ${table?.name}: ${count} items`);
    }
    return found;
  }

  const survey = {
    backup: { state: await scan(backup.state), log: await scan(backup.log) },
    live: { state: await scan(live.state), log: await scan(live.log) },
  };
  if (backup.state && ![...survey.backup.state.config.values()].some(({ pk }) => pk === 'accounts')) {
    throw new CommandError(`--state-backup: ${backup.state.name} holds no account, so it is no state table's backup`);
  }
  if ([...survey.backup.log.config.values()].some(({ pk }) => pk === 'accounts')) {
    throw new CommandError(`--log-backup: ${backup.log?.name} is the backup of a state table`);
  }
  return { ...survey, backupTime, replayFrom };
}

function addItem(found: TableSurvey, item: Item, replayFrom: number): void {
  const key = { pk: item.pk, sk: item.sk };
  const role = roleOf(item);
  if (role === 'config') found.config.set(nameOfKey(item), item);
  if (role === 'counter') found.counters.set(item.pk, item);
  if (role === 'config copy') found.config.set(item.sk, item);
  else if (isUnreadable(item)) found.unreadable.set(nameOfKey(item), key);
  else if (item.job !== undefined && item.duePk === undefined) found.unindexed.push(item);
  else if (isCallbackSince(item, replayFrom)) found.recentCallbacks.push(key);

  const isRecentDelivery = item.pk.startsWith('dlv#') && timeOf(item.sk) >= replayFrom;
  const event = isRecentDelivery ? documentOf<Delivery>(item)?.event : undefined;
  if (event) found.sentEvents.set(event.id, { id: event.id, timestamp: event.timestamp, ttl: Number(item.ttl) });
}

const laterFormat = (table: string | undefined, item: Item): CommandError =>
  new CommandError(`"${nameOfKey(item)}" in ${table} has format ${item.v}. Restore with the release that wrote it`);
