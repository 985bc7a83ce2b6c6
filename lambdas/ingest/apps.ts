import type { App } from '../domain/app.ts';
import { SECOND } from '../domain/time.ts';
import { withTimeout } from '../platform/async.ts';
import { logWarning } from '../platform/logger.ts';
import { getApp } from '../store/apps.ts';

const CACHE_TIME = 5 * SECOND;
const LOOKUP_TIMEOUT = 2 * SECOND;

export interface AppLookup {
  app: App | undefined;
  /** False if the table did not answer. `app` is then a stale copy from the cache, if there is one. */
  upToDate: boolean;
}

const cache = new Map<number, { app: App; readAt: number }>();

export async function lookUpApp(id: number): Promise<AppLookup> {
  const now = Date.now();
  const cached = cache.get(id);
  if (cached && now - cached.readAt < CACHE_TIME) return { app: cached.app, upToDate: true };
  try {
    const app = await withTimeout(LOOKUP_TIMEOUT, getApp(id));
    if (app) cache.set(id, { app, readAt: now });
    else cache.delete(id);
    return { app, upToDate: true };
  } catch (error) {
    logWarning('An app could not be looked up', error, { app: id });
    return { app: cached?.app, upToDate: false };
  }
}
