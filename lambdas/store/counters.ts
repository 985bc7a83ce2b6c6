import { awaitAll } from '../platform/async.ts';
import { FORMAT } from './document.ts';
import { type Expression, type Key, logTable, stateTable, type Table } from './table.ts';

/** Record ids are leased in blocks, so that no item is written by every payment. */
const RECORD_BLOCK = 1000;

export const COUNTERS = ['account', 'key', 'app', 'webhook', 'response', 'record'] as const;
export type Counter = (typeof COUNTERS)[number];

/** The log table has a copy under the same key, so that a counter which is lost does not start again from 1. */
export const counterKey = (counter: Counter): Key => ({ pk: `counter#${counter}`, sk: 'counter' });

/** The condition for writing `taken` to a counter, which must never go down. */
export const unlessCounterIsHigher = (taken: number): Expression => ({
  text: 'attribute_not_exists(#taken) OR #taken < :taken',
  values: { taken },
});

const lastIdIn = async (table: Table, key: Key): Promise<number> => Number((await table.get(key))?.taken ?? 0);

async function raiseCopy(key: Key, taken: number): Promise<void> {
  if (taken > 0) await logTable.put({ ...key, v: FORMAT, taken }, unlessCounterIsHigher(taken));
}

/** Reserves ids from a counter, and returns the last of them. A lost response only leaves a gap. */
export async function allocateIds(counter: Counter, count = 1): Promise<number> {
  const key = counterKey(counter);
  const add = (start: number): Expression => ({
    text: 'SET #v = :format, #taken = if_not_exists(#taken, :start) + :count',
    values: { format: FORMAT, start, count },
  });
  const updated =
    (await stateTable.update(key, add(0), { text: 'attribute_exists(#taken)' })) ??
    (await stateTable.update(key, add(await lastIdIn(logTable, key))));
  const last = updated?.taken as number;
  await raiseCopy(key, last);
  return last;
}

export async function copyCounters(): Promise<void> {
  await awaitAll(COUNTERS.map(counterKey).map(async (key) => raiseCopy(key, await lastIdIn(stateTable, key))));
}

let block = { next: 1, last: 0 };
let leasing: Promise<void> | undefined;

export async function nextRecordId(): Promise<number> {
  while (block.next > block.last) {
    leasing ??= allocateIds('record', RECORD_BLOCK)
      .then((last) => {
        block = { next: last - RECORD_BLOCK + 1, last };
      })
      .finally(() => {
        leasing = undefined;
      });
    await leasing;
  }
  return block.next++;
}
