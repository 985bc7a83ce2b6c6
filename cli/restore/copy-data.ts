import { abandonDelivery, type Delivery } from '../../lambdas/domain/delivery.ts';
import { timeOf } from '../../lambdas/domain/ids.ts';
import { MINUTE } from '../../lambdas/domain/time.ts';
import { awaitAll } from '../../lambdas/platform/async.ts';
import { isExpired } from '../../lambdas/store/collection.ts';
import { deliveryIndexKeys } from '../../lambdas/store/deliveries.ts';
import type { TableName } from '../../lambdas/store/schema.ts';
import type { Item, Key } from '../../lambdas/store/table.ts';
import { showProgress } from '../output.ts';
import { documentOf, dueAt, isDamaged, isUnreadable, itemWith, roleOf } from './items.ts';
import type { Tables } from './open-tables.ts';
import { reopenedForReplay } from './replay.ts';
import { nameOfKey } from './table.ts';

export interface CopyCounts {
  missing: number;
  damaged: number;
  /** Items that the live table had, readable and as new or newer. */
  kept: number;
}

export interface CopyOptions {
  now: number;
  replayFrom: number;
  isOverwritten(key: Key): boolean;
  onRestored(item: Item, wasReplayed: boolean): void;
}

/** An order's timer waits this long, so that the order does not expire before its payment has been replayed. */
const STATE_JOB_DELAY = 15 * MINUTE;
const TEXT_MAY_HAVE_GONE =
  'This was restored from a backup. The text may have been sent since, so it is not sent again';

/** Copies the backup's payments, orders, log entries and the like, where the live table lacks a good one. */
export async function copyData(tables: Tables, name: TableName, options: CopyOptions): Promise<CopyCounts> {
  const live = tables.live[name];
  const counts = { missing: 0, damaged: 0, kept: 0 };

  async function copyItem(item: Item, current: Item | undefined): Promise<keyof CopyCounts> {
    const isWrong = current && (isDamaged(current, item) || (options.isOverwritten(item) && current.rev !== item.rev));
    if (current && !isWrong) return 'kept';
    const reopened = reopenedForReplay(item, options.replayFrom, options.now);
    if (!(await live.replace(current, reopened ?? readyToRun(item, name, options.now)))) return 'kept';
    options.onRestored(item, reopened !== undefined);
    return current ? 'damaged' : 'missing';
  }

  for await (const page of tables.backup[name]?.pages() ?? []) {
    const items = page.filter((item) => roleOf(item) === 'data' && !isExpired(item) && !isUnreadable(item));
    const current = await live.getAll(items);
    const results = await awaitAll(items.map((item) => copyItem(item, current.get(nameOfKey(item)))));
    for (const result of results) counts[result]++;
    showProgress(`Copying to ${live.name}: ${counts.missing + counts.damaged} restored, ${counts.kept} kept`);
  }
  return counts;
}

/** The messages and schedules of unfinished work are long gone, so it goes in the `due` index for the sweeper. */
function readyToRun(item: Item, table: TableName, now: number): Item {
  if (item.job === undefined) return item;
  const delivery = item.pk.startsWith('dlv#') ? documentOf<Delivery>(item) : undefined;
  if (delivery?.target.kind === 'sms') {
    const abandoned = { ...abandonDelivery(delivery, TEXT_MAY_HAVE_GONE, now), leaseUntil: null };
    return itemWith(item, abandoned, { ...deliveryIndexKeys(abandoned), ttl: item.ttl });
  }
  const planned = typeof item.dueSk === 'string' ? timeOf(item.dueSk) : 0;
  return dueAt(item, Math.max(planned, table === 'state' ? now + STATE_JOB_DELAY : now));
}
