import * as v from 'valibot';
import { EVENT_TYPES } from '../../domain/event.ts';
import { FORMAT_NAMES, formatOf } from '../../formats/index.ts';
import { format } from '../fields.ts';
import { listOf } from '../lists.ts';
import { route } from '../route.ts';
import { eventType, integer } from '../views/records.ts';

export const formatSchema = v.object({
  name: format,
  events: v.array(eventType),
  retry_delays: v.array(integer),
  rate_limit: v.nullable(v.number()),
  options: v.array(v.object({ name: v.string(), secret: v.boolean() })),
  check_url: v.boolean(),
  can_be_unsigned: v.boolean(),
  overlaps_secrets: v.boolean(),
});

function formatView(name: v.InferOutput<typeof format>): v.InferOutput<typeof formatSchema> {
  const { supports, retryDelays, rateLimit, options = {}, checksUrl, refuseSecret, overlapsSecrets } = formatOf(name);
  return {
    name,
    events: EVENT_TYPES.filter((type) => supports(type)),
    retry_delays: [...retryDelays],
    rate_limit: rateLimit ?? null,
    options: Object.entries(options).map(([option, { secret = false }]) => ({ name: option, secret })),
    check_url: checksUrl ?? false,
    can_be_unsigned: !refuseSecret?.(null),
    overlaps_secrets: overlapsSecrets ?? false,
  };
}

export const formatsRoute = route({
  name: 'listFormats',
  summary: "List the formats, with each one's events, options and defaults",
  method: 'GET',
  path: '/formats',
  reply: listOf(formatSchema),
  handle: async () => ({ data: FORMAT_NAMES.map(formatView), next_cursor: null }),
});
