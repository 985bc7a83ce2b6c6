import type { App } from '../../../domain/app.ts';
import type { Period } from '../../../domain/pull.ts';
import { SECOND } from '../../../domain/time.ts';
import type { JsonObject } from '../../../domain/transaction.ts';
import { type DarajaAccount, darajaOrigin, plainDarajaSettings } from './account.ts';
import { callDaraja } from './client.ts';
import { nairobiTime } from './nairobi-time.ts';
import {
  type DarajaFailure,
  type DarajaReply,
  describeResponse,
  failure,
  fieldOf,
  isJsonObject,
  textOf,
} from './replies.ts';

export interface PullSettings {
  /** The host and shortcode. What Pull has shown about one says nothing about another. */
  source: string;
  /** Null without `pull_every`. */
  everyMs: number | null;
}

/** Undefined for an app that does not call Daraja. */
export function pullSettingsOf(app: App): PullSettings | undefined {
  const daraja = plainDarajaSettings(app);
  if (!daraja) return undefined;
  const everyMs = daraja.pull_every === undefined ? null : daraja.pull_every * SECOND;
  return { source: `${darajaOrigin(daraja)}/${daraja.shortcode}`, everyMs };
}

export interface PulledRows {
  ok: true;
  rows: JsonObject[];
  total: number | null;
}

/** What a request names. It is logged with each row, which has no shortcode and may have the wrong time zone. */
export const pullScope = ({ shortcode }: DarajaAccount, { from, until }: Period): JsonObject => ({
  ShortCode: shortcode,
  StartDate: nairobiTime(from),
  EndDate: nairobiTime(until),
});

export async function pullPage(
  account: DarajaAccount,
  period: Period,
  offset: number,
): Promise<PulledRows | DarajaFailure> {
  return readPullReply(
    await callDaraja(account, 'pull', { ...pullScope(account, period), OffSetValue: String(offset) }),
  );
}

const LISTED = '1000';
const NONE_LISTED = '1001';
/** Daraja also reports an empty period as an error. */
const NO_RECORDS = /no records|no transactions|(?:not|n.t) have any (?:available )?transactions/i;
const NO_ROWS: PulledRows = { ok: true, rows: [], total: null };

export function readPullReply(reply: DarajaReply): PulledRows | DarajaFailure {
  if (!reply.ok) return NO_RECORDS.test(reply.reason) ? NO_ROWS : reply;
  const code = textOf(reply.body, 'ResponseCode');
  const listed = fieldOf(reply.body, 'Response');
  if (Array.isArray(listed) && (code ?? LISTED) === LISTED) {
    const rows = listed.flat();
    if (!rows.every(isJsonObject)) return failure('unknown', "Daraja's list holds something other than payments");
    return { ok: true, rows, total: Number(textOf(reply.body, 'TotalRecords')) || null };
  }
  const said = describeResponse(reply.body);
  return code === NONE_LISTED || NO_RECORDS.test(said)
    ? NO_ROWS
    : failure('refused', `${said}, with no list of payments`);
}
