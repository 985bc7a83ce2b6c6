import * as v from 'valibot';
import { TEST_HEADER } from '../domain/delivery.ts';
import { sampleEvent } from '../domain/sample.ts';
import { credentialsOf } from '../domain/url.ts';
import type { Format } from '../formats/format.ts';
import { invalidField } from './errors.ts';
import { anyObject, textOrNumber } from './fields.ts';

const MAX_HEADERS = 10;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]{1,128}$/;
/** The headers that frame a request or manage its connection. */
const SET_BY_HTTP =
  /^(host|connection|keep-alive|upgrade|expect|te|trailer|transfer-encoding|content-(length|encoding)|proxy-.*)$/;

export const headersField = v.nullish(v.pipe(anyObject, v.record(v.string(), v.pipe(textOrNumber(2048), v.trim()))));

/** Renders a signed sample with every option set, so that no format has to list its headers a second time. */
function headersSetBy(format: Format): string[] {
  const now = new Date();
  const { headers } = format.render({
    event: sampleEvent('payment.completed', { id: 'evt_sample', appId: 1, recordId: 1, now }),
    accountId: 1,
    appId: 1,
    webhookId: 1,
    secrets: ['sample'],
    options: Object.fromEntries(Object.keys(format.options ?? {}).map((name) => [name, 'sample'])),
    number: 1,
    maxAttempts: 1,
    now,
    callback: null,
  });
  return [...Object.keys(headers), TEST_HEADER].map((name) => name.toLowerCase());
}

/** Throws a 422 unless a webhook with this format and URL can send these fixed headers. */
export function checkHeaders(headers: Record<string, string>, format: Format, url: string): void {
  const entries = Object.entries(headers);
  if (entries.length === 0) return;
  if (entries.length > MAX_HEADERS) throw invalidField('headers', `can hold at most ${MAX_HEADERS} headers`);
  const setByFormat = headersSetBy(format);
  const seen = new Set<string>();
  for (const [name, value] of entries) {
    const lower = name.toLowerCase();
    const refuse = (problem: string): Error =>
      invalidField('headers', `has ${JSON.stringify(name.slice(0, 128))}, ${problem}`);
    if (!HEADER_NAME.test(name)) throw refuse('which is not the name of a header');
    if (SET_BY_HTTP.test(lower)) throw refuse('which HTTP itself sets');
    if (setByFormat.includes(lower)) throw refuse('which the format sets');
    if (lower === 'authorization' && credentialsOf(new URL(url))) throw refuse("which the URL's user:password sets");
    if (seen.has(lower)) throw refuse('which is there twice');
    if (!/^[ -~]+$/.test(value)) throw refuse('whose value must be printable ASCII, and not empty');
    seen.add(lower);
  }
}
