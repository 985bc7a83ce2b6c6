import { FORMAT } from './document.ts';
import { type Key, stateTable } from './table.ts';

/** Record ids are leased in blocks, so that no item is written by every payment. */
const RECORD_BLOCK = 1000;

type Counter = 'account' | 'key' | 'app' | 'webhook' | 'response' | 'record';

const keyOf = (counter: Counter): Key => ({ pk: `counter#${counter}`, sk: 'counter' });

/** Zero if none has been. */
export const lastAllocatedId = async (counter: Counter): Promise<number> =>
  ((await stateTable.get(keyOf(counter)))?.taken as number | undefined) ?? 0;

/** Takes ids from a counter, and gives the last of them. A lost answer only leaves a gap. */
export async function allocateIds(counter: Counter, count = 1): Promise<number> {
  const change = { text: 'SET #v = :format ADD #taken :count', values: { format: FORMAT, count } };
  return (await stateTable.update(keyOf(counter), change))?.taken as number;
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
