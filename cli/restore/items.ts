import { isDeepStrictEqual } from 'node:util';
import { encodeItem } from '../../lambdas/store/collection.ts';
import { CONFIG_COPIES, parseConfigKey } from '../../lambdas/store/config-copies.ts';
import { decompressDocument, FORMAT } from '../../lambdas/store/document.ts';
import type { Attributes, Item, Key } from '../../lambdas/store/table.ts';
import { dueKeys } from '../../lambdas/store/unfinished.ts';
import { nameOfKey } from './table.ts';

/** The gateway works these out again from other items. An old one would be wrong, so none is taken from a backup. */
const DERIVED = /^(?:rollup#|late#|sweeper |account#\d+ subscribers$)/;

/** An item of any kind that is not named here is `data`, which is copied back as it is. */
export function roleOf(key: Key): 'config' | 'config copy' | 'counter' | 'derived' | 'data' {
  if (parseConfigKey(key)) return 'config';
  if (key.pk === CONFIG_COPIES) return 'config copy';
  if (key.pk.startsWith('counter#')) return 'counter';
  return DERIVED.test(nameOfKey(key)) ? 'derived' : 'data';
}

/** Undefined if the item has no document, or one that does not open. */
export function documentOf<Value extends object>(item: Item | undefined): Value | undefined {
  try {
    const value = item && decompressDocument<unknown>(item.v as number, item.doc as Uint8Array);
    return typeof value === 'object' && value !== null ? (value as Value) : undefined;
  } catch {
    return undefined;
  }
}

/** A few kinds, such as counters and markers, have neither a document nor a revision. */
export function isUnreadable(item: Item): boolean {
  const needsDocument = item.doc !== undefined || item.rev !== undefined || roleOf(item) === 'config';
  return needsDocument && (typeof item.rev !== 'string' || !documentOf(item));
}

/** Every write by the gateway makes a new revision. An item that differs at the same revision was edited by hand. */
export function isDamaged(live: Item, good: Item): boolean {
  if (isUnreadable(live)) return true;
  if (good.doc === undefined) return false;
  if (live.doc === undefined) return true;
  // The sweeper alone sets the due keys in place.
  const lasting = ({ duePk: _pk, dueSk: _sk, doc, ...rest }: Item): unknown => [rest, Buffer.from(doc as Uint8Array)];
  return live.rev === good.rev && !isDeepStrictEqual(lasting(live), lasting(good));
}

/** A new revision of an item, with only these attributes besides its key and document. */
export function itemWith({ pk, sk }: Key, value: object, attributes: Attributes = {}): Item {
  const { revision, document } = encodeItem(value);
  return { ...attributes, pk, sk, v: FORMAT, rev: revision, doc: document };
}

/** Puts an unfinished item in the `due` index, so that the sweeper finds it without re-reading old logs. */
export const dueAt = (item: Item, time: number): Item =>
  typeof item.job === 'string' ? { ...item, ...dueKeys(item.job, time) } : item;
