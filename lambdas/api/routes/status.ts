import * as v from 'valibot';
import { iso, SECOND } from '../../domain/time.ts';
import { environment } from '../../platform/environment.ts';
import { lagOf, readWatermark } from '../../store/watermark.ts';
import { route } from '../route.ts';
import { integer, time } from '../views/records.ts';

export const statusRoute = route({
  name: 'getGatewayStatus',
  summary: "Show the gateway's version, public URL and configured quota, and how far behind its sweeper is",
  method: 'GET',
  path: '/status',
  reply: v.object({
    version: v.string(),
    url: v.string(),
    time,
    lambda_concurrency_quota: integer,
    sweeper: v.nullable(v.object({ checked_until: time, lag_seconds: integer })),
  }),
  async handle() {
    const now = Date.now();
    const watermark = await readWatermark();
    return {
      version: environment('TARISHI_VERSION'),
      url: environment('PUBLIC_ORIGIN'),
      time: iso(now),
      lambda_concurrency_quota: Number(environment('LAMBDA_CONCURRENCY_QUOTA')),
      sweeper: watermark
        ? { checked_until: iso(watermark.time), lag_seconds: Math.round(lagOf(watermark, now) / SECOND) }
        : null,
    };
  },
});
