import { hashesOfPhone } from '../domain/phone.ts';
import { awaitAll } from '../platform/async.ts';
import { Collection } from './collection.ts';
import { ENDING_LENGTH } from './order-lists.ts';
import { type Key, stateTable } from './table.ts';

/** Orders are listed by their phone's last digits, which a hash does not show. These items lead from one to the other. */
interface PhoneHash {
  appId: number;
  hash: string;
  ending: string;
}

const keyOf = (appId: number, hash: string): Key => ({ pk: `phone#${appId}#${hash}`, sk: 'phone' });

const phoneHashes = new Collection<PhoneHash>({ table: stateTable, key: ({ appId, hash }) => keyOf(appId, hash) });

export async function rememberPhone(appId: number, phone: string): Promise<void> {
  const ending = phone.slice(-ENDING_LENGTH);
  const remember = (hash: string): Promise<unknown> =>
    phoneHashes.change(keyOf(appId, hash), (known) => known ?? { appId, hash, ending });
  await awaitAll(hashesOfPhone(phone).map(remember));
}

export const endingOfHashedPhone = async (appId: number, hash: string): Promise<string | undefined> =>
  (await phoneHashes.get(keyOf(appId, hash)))?.ending;
