import middy from '@middy/core';
import type { Context } from 'aws-lambda';
import { publishMetrics } from './metrics.ts';

export type Handler<Event, Result> = (event: Event, context: Context) => Promise<Result>;

/** Wraps a handler so that its metrics are published, whether it returns or throws. */
export function lambdaHandler<Event, Result>(handle: Handler<Event, Result>): Handler<Event, Result> {
  return middy<Event, Result>({ timeoutEarlyInMillis: 0 })
    .after(publishMetrics)
    .onError(publishMetrics)
    .handler(handle);
}
