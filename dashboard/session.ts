import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { ApiError, get, getAll, setKey } from './api/client.ts';
import type { App, Caller } from './api/types.ts';

export interface Identity extends Caller {
  /** Oldest first. */
  apps: App[];
  /** The id of the key in use. It is part of the key's text. */
  keyId: number;
}

export interface Session extends Identity {
  canWrite: boolean;
  appName(id: number): string;
  /** Loads the apps again, in case one was made elsewhere since signing in. */
  reloadApps(): Promise<App[]>;
  signOut(): void;
}

export const SessionContext = createContext<Session | null>(null);
export const useSession = (): Session => useContext(SessionContext) as Session;

const KEY_ITEM = 'tarishi.key';

/** A browser may refuse storage. Nothing is then remembered, and all else works. */
export function withStorage<Result>(use: () => Result): Result | null {
  try {
    return use();
  } catch {
    return null;
  }
}

export const storedKey = (): string | null =>
  withStorage(() => sessionStorage.getItem(KEY_ITEM) ?? localStorage.getItem(KEY_ITEM));

export function storeKey(key: string, beyondThisTab: boolean): void {
  withStorage(() => (beyondThisTab ? localStorage : sessionStorage).setItem(KEY_ITEM, key));
}

export function forgetKey(): void {
  setKey('');
  withStorage(() => [sessionStorage.removeItem(KEY_ITEM), localStorage.removeItem(KEY_ITEM)]);
}

export const loadApps = async (): Promise<App[]> => (await getAll<App>('/apps')).reverse();

export async function identify(key: string): Promise<Identity> {
  // A header cannot hold other characters, and fetch would fail as if the network had.
  if (/[^ -~]/.test(key)) throw new ApiError(401, 'The API key is not valid');
  setKey(key);
  const caller = await get<Caller>('/me');
  return { ...caller, keyId: Number(key.split('_')[2]), apps: caller.scope === 'operator' ? [] : await loadApps() };
}
