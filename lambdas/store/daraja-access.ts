import type { Sealed } from '../domain/sealed.ts';
import { DAY } from '../domain/time.ts';
import { Collection, ttlAt } from './collection.ts';
import { FORMAT } from './document.ts';
import { type Key, logTable, stateTable } from './table.ts';

/* What all functions share about one set of Daraja credentials: the access token, and whose turn it is to call. */

/** The latest renewal of a token. While it is under way it holds the lock, and has neither a token nor a failure. */
export interface SharedToken {
  id: string;
  renewal: string;
  lockedUntil: number;
  token: { value: Sealed<string>; expiresAt: number } | null;
  failure: { cause: 'credentials' | 'throttled' | 'unsent'; reason: string } | null;
}

const tokenKey = (id: string): Key => ({ pk: `daraja#${id}`, sk: 'token' });

const tokens = new Collection<SharedToken>({
  table: logTable,
  key: ({ id }) => tokenKey(id),
  attributes: () => ttlAt(Date.now() + DAY),
});

export const changeSharedToken = <Next extends SharedToken | undefined>(
  id: string,
  apply: (current: SharedToken | undefined) => Next,
): Promise<Next> => tokens.change(tokenKey(id), apply);

const turnKey = (id: string, api: string): Key => ({ pk: `daraja#${id}`, sk: `turn#${api}` });

/**
 * Reserves a time for a call, at least `gap` after the one before. If the next free time is more than `longestWait`
 * away, it reserves nothing and returns that time. Both writes are atomic, so a burst of callers does not collide.
 */
export async function reserveCall(
  id: string,
  api: string,
  gap: number,
  longestWait: number,
): Promise<{ reserved: boolean; at: number }> {
  const key = turnKey(id, api);
  const now = Date.now();
  if (await postpone(key, now + gap, now)) return { reserved: true, at: now };
  const queued = await stateTable.update(
    key,
    { text: 'ADD #nextAt :gap', values: { gap } },
    { text: '#nextAt <= :latest', values: { latest: now + longestWait } },
  );
  if (queued) return { reserved: true, at: Number(queued.nextAt) - gap };
  return { reserved: false, at: Number((await stateTable.get(key))?.nextAt) };
}

export async function pauseCalls(id: string, api: string, until: number): Promise<void> {
  await postpone(turnKey(id, api), until, until);
}

/** False if the next free time is already later than `unlessAfter`. */
async function postpone(key: Key, nextAt: number, unlessAfter: number): Promise<boolean> {
  const change = { text: 'SET #v = :format, #nextAt = :nextAt', values: { format: FORMAT, nextAt } };
  const condition = { text: 'attribute_not_exists(#nextAt) OR #nextAt <= :unlessAfter', values: { unlessAfter } };
  return (await stateTable.update(key, change, condition)) !== undefined;
}
