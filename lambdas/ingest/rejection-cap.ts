import type { Callback } from '../domain/callback.ts';
import { MINUTE } from '../domain/time.ts';

const KILOBYTES_A_MINUTE = 60;
const MAX_COUNTERS = 10_000;

/** The kilobytes that this worker has kept, for each app and minute of arrival. */
const keptKilobytes = new Map<string, number>();

/**
 * Whether a rejected callback may be stored, and if so counts it. Anyone can send these, so each worker stores a
 * limited amount for each app. The first of each minute is always stored, to show the merchant what is wrong.
 */
export function fitsRejectionCap({ appId, bytes, receivedAt }: Callback): boolean {
  if (keptKilobytes.size >= MAX_COUNTERS) keptKilobytes.clear();
  const counter = `${appId}/${Math.floor(receivedAt / MINUTE)}`;
  const before = keptKilobytes.get(counter) ?? 0;
  const after = before + 1 + Math.floor(bytes.length / 1024);
  if (before > 0 && after > KILOBYTES_A_MINUTE) return false;
  keptKilobytes.set(counter, after);
  return true;
}
