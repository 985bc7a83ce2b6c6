import { awaitAll } from '../platform/async.ts';
import { ACCOUNTS, accountPartition, listAccounts, listEveryAppId } from './accounts.ts';
import { appPartition } from './apps.ts';
import { Collection } from './collection.ts';
import { copyIfAbsent, parseConfigKey } from './config-copies.ts';
import { logTable, stateTable } from './table.ts';

/** How far the sweeper is with copying the configuration that has no copies: an earlier release's, say. */
export interface ConfigBackfill {
  /** Partitions are copied in alphabetical order. Null once all have been. */
  nextPartition: string | null;
}

/** In the log table, so that losing the copies starts the backfill again. */
export const BACKFILL_KEY = { pk: 'sweeper', sk: 'config-backfill' };
const backfills = new Collection<ConfigBackfill>({ table: logTable, key: () => BACKFILL_KEY });

export const readBackfill = async (): Promise<ConfigBackfill> =>
  (await backfills.get(BACKFILL_KEY)) ?? { nextPartition: '' };

export async function saveBackfill(backfill: ConfigBackfill): Promise<void> {
  await backfills.change(BACKFILL_KEY, () => backfill);
}

export async function listConfigPartitions(): Promise<string[]> {
  const accounts = (await listAccounts()).map(({ id }) => accountPartition(id));
  return [ACCOUNTS, ...accounts, ...(await listEveryAppId()).map(appPartition)].sort();
}

export async function copyConfigPartition(partition: string): Promise<void> {
  const items = await Array.fromAsync(stateTable.query({ partition }));
  const parts = items.filter((item) => ['webhook', 'response'].includes(parseConfigKey(item)?.kind ?? ''));
  const pointers = await stateTable.getAll(parts.map(({ sk }) => ({ pk: sk, sk: 'pointer' })));
  const config = [...items, ...pointers].flatMap((item) => (item && parseConfigKey(item) ? [item] : []));
  await awaitAll(config.map(copyIfAbsent));
}
