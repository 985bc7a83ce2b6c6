import type { App } from '../domain/app.ts';
import { SECOND } from '../domain/time.ts';
import { withTimeout } from '../platform/async.ts';
import { logWarning } from '../platform/logger.ts';
import { getApp } from '../store/apps.ts';

const CACHE_TIME = 5 * SECOND;
const LOOKUP_TIMEOUT = 2 * SECOND;

/** When the table does not answer, `app` is the last that was seen of it, if anything was. */
export interface Lookup {
  app: App | undefined;
  current: boolean;
}

const seen = new Map<number, { app: App; at: number }>();

export async function lookUpApp(id: number): Promise<Lookup> {
  const at = Date.now();
  const cached = seen.get(id);
  if (cached && at - cached.at < CACHE_TIME) return { app: cached.app, current: true };
  try {
    const app = await withTimeout(LOOKUP_TIMEOUT, getApp(id));
    if (app) seen.set(id, { app, at });
    else seen.delete(id);
    return { app, current: true };
  } catch (error) {
    logWarning('An app could not be looked up', error, { app: id });
    return { app: cached?.app, current: false };
  }
}
