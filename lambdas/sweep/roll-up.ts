import { timeCode } from '../domain/ids.ts';
import { listAddresses, readContributions } from '../store/contributions.ts';
import { deleteLateChanges, listLateChanges } from '../store/late-changes.ts';
import {
  clearDiscarded,
  commitBatch,
  copyPending,
  type PagedRecount,
  readHead,
  recountRecords,
} from '../store/rollups.ts';
import { SWEEP_DELAY } from '../store/watermark.ts';
import type { HasTime } from './requeue.ts';

const RECORDS_PER_BATCH = 500;
const LATE_CHANGES_PER_BATCH = 100;
/** Fewer records cost less to read for each summary than a batch costs to write. */
const SMALLEST_BATCH = 20;

/** Adds an app's settled records and late changes to its rollup. False if time ran out first. */
export async function rollUpApp(appId: number, hasTime: HasTime): Promise<boolean> {
  const settledBefore = Date.now() - SWEEP_DELAY;
  while (hasTime()) if (!(await rollUpBatch(appId, settledBefore))) return true;
  return false;
}

/** False if there was nothing to do, or if another sweep is doing it. */
async function rollUpBatch(appId: number, settledBefore: number): Promise<boolean> {
  const head = await readHead(appId);
  if (head.value.discarded) {
    await clearDiscarded(head);
    return true;
  }
  if (head.value.pending.length > 0) {
    await copyPending(head);
    return true;
  }
  const after = head.value.watermark;
  const upTo = timeCode(settledBefore);
  const addresses = await listAddresses(appId, { after, upTo, limit: RECORDS_PER_BATCH });
  const lateChanges = await listLateChanges(appId, LATE_CHANGES_PER_BATCH, settledBefore);
  if (addresses.length < SMALLEST_BATCH && lateChanges.length === 0) return false;

  // A watermark never moves back, even if this sweep's clock is behind the last one's.
  const watermark = addresses[RECORDS_PER_BATCH - 1]?.position ?? ([after, upTo].sort()[1] as string);
  // These records were written minutes ago, and any later write has left a note. A read at half the price will do.
  const contributions = await readContributions(addresses, { consistent: false });
  const added = addresses.map(
    (address, index): PagedRecount => ({
      ...address,
      page: watermark,
      before: null,
      after: contributions[index] ?? null,
    }),
  );
  const recounted = await recountRecords(head.value, lateChanges);
  if (!recounted || !(await commitBatch(head, watermark, [...added, ...recounted]))) return false;
  // A note about a record that this batch counted for the first time is left for the next.
  await deleteLateChanges(lateChanges.filter(({ position }) => position <= after));
  return true;
}
