import { DAY } from '../domain/time.ts';
import { ttlAt } from './collection.ts';
import { FORMAT } from './document.ts';
import { type Item, type Key, logTable, stateTable } from './table.ts';

/*
 * The log table keeps a copy of each configuration item in the state table: accounts, keys, apps, webhooks,
 * auto-responses and the pointers to them. Deleting an item turns its copy into a tombstone.
 *
 * A backup cannot tell an item that was lost from one that was deleted on purpose. The copies can. So a restore
 * brings back no revoked key or rotated secret, and a lost app's callbacks are kept instead of getting a 404.
 */

/** Sort keys are the original's `<pk> <sk>`. */
export const CONFIG_COPIES = 'config';

/** Longer than backups are usually kept. Even without a tombstone, a restore asks before it brings a key back. */
const TOMBSTONE_RETENTION = 400 * DAY;

const KEY_PATTERNS = {
  account: /^accounts (\d+)$/,
  key: /^account#\d+ key#(\d+)$/,
  app: /^app#(\d+) app$/,
  webhook: /^app#\d+ webhook#(\d+)$/,
  response: /^app#\d+ response#(\d+)$/,
  pointer: /^(?:account#\d+ app#(\d+)|(?:webhook|response)#(\d+) pointer)$/,
};
export type ConfigKind = keyof typeof KEY_PATTERNS;

export const copyKeyOf = ({ pk, sk }: Key): Key => ({ pk: CONFIG_COPIES, sk: `${pk} ${sk}` });

/** Undefined if the key is not that of a configuration item. */
export function parseConfigKey(key: Key): { kind: ConfigKind; id: number } | undefined {
  for (const [kind, pattern] of Object.entries(KEY_PATTERNS)) {
    const match = pattern.exec(copyKeyOf(key).sk);
    if (match) return { kind: kind as ConfigKind, id: Number(match[1] ?? match[2]) };
  }
  return undefined;
}

/** The original's other attributes are kept as JSON, so that its index keys do not index the copy. */
export function copyOf({ doc, ...original }: Item, copiedAt: number): Item {
  return { ...copyKeyOf(original), v: original.v, doc, original: JSON.stringify(original), copiedAt };
}

export const isTombstone = (copy: Item): boolean => copy.deletedAt !== undefined;

export const originalOf = ({ original, doc }: Item): Item => ({ ...JSON.parse(original as string), doc });

/** Copies the item as it is now. This never replaces a tombstone or a later copy. */
export async function refreshCopy(key: Key): Promise<void> {
  const now = Date.now();
  const item = await stateTable.get(key);
  const condition = { text: 'attribute_not_exists(#pk) OR #copiedAt <= :now', values: { now } };
  if (item) await logTable.put(copyOf(item, now), condition);
}

export async function copyIfAbsent(item: Item): Promise<void> {
  await logTable.put(copyOf(item, 0), { text: 'attribute_not_exists(#pk)' });
}

export async function writeTombstone(key: Key): Promise<void> {
  const deletedAt = Date.now();
  await logTable.put({ ...copyKeyOf(key), v: FORMAT, deletedAt, ...ttlAt(deletedAt + TOMBSTONE_RETENTION) });
}

/** For an item that is not in the state table: whether it should be. */
export async function wasLost(key: Key): Promise<boolean> {
  const copy = await logTable.get(copyKeyOf(key));
  return copy !== undefined && !isTombstone(copy);
}
