import type { Fields } from '../../reading/fields.ts';
import { quoteSafely, Unreadable } from '../../reading/unreadable.ts';
import type { Reading } from '../driver.ts';
import { ignored, processed } from '../reports.ts';
import { completedPayout, failedPayout, pendingPayout, unattributedFailure } from './payout.ts';
import {
  type Api,
  apiByHints,
  apiByParameters,
  isPayoutApi,
  looksLikeFailedPayout,
  type Result,
} from './result-api.ts';
import { readReversal } from './reversal.ts';
import { readStatusResult } from './status.ts';
import { hasSuccessCode, namedValues, resultCodeIn, SUCCESS } from './values.ts';

/** M-Pesa has seen this OriginatorConversationID before. */
const DUPLICATE_REQUEST = '15';
/** The `ResultType` that means that another message will follow. */
const MORE_TO_COME = '1';

export const isTimeoutAction = (action: string): boolean => /time[d\s_-]*out/i.test(action);

/** A queue timeout can be the merchant's own request, sent back. */
export const isEchoedRequest = (body: Fields): boolean =>
  body.has('CommandID', 'SecurityCredential') && !body.has('ResultCode');

/** Reads the result or queue timeout of a payout, a reversal or a query. */
export function readResult(envelope: Fields, action: string, shortcodes: readonly string[]): Reading {
  const result = openEnvelope(envelope);
  const certainApi = apiByParameters(result.parameters);
  const api = certainApi ?? apiByHints(result, action);
  const hasOutcome = certainApi !== null || result.parameters.has('Amount');

  // A merchant may give one URL for results and timeouts, so a complete success counts wherever it arrives.
  const isSuccess = hasOutcome && hasSuccessCode(envelope);
  const isTimeout =
    isTimeoutAction(action) || isEchoedRequest(envelope) || envelope.text('ResultType') === MORE_TO_COME;
  if (isTimeout && !isSuccess) {
    if (api && !isPayoutApi(api)) return ignored(`A ${api} timed out in M-Pesa's queue`);
    return processed(pendingPayout(result, api));
  }

  const code = resultCodeIn(envelope);
  if (code !== SUCCESS) return readFailure(result, api, code);
  if (api === 'balance query') return ignored('An account balance is not a payment');
  if (api === 'reversal') return processed(readReversal(result, shortcodes));
  if (api === 'status query') return readStatusResult(result, shortcodes);
  if (!hasOutcome) throw new Unreadable('ResultParameters gives no amount, although ResultCode says success');
  if (api === 'B2B Express request') throw new Unreadable('The result does not show which way the money went');
  return processed(completedPayout(result, api ?? 'B2B'));
}

export const openEnvelope = (envelope: Fields): Result => ({
  envelope,
  parameters: namedValues(envelope, 'ResultParameters', 'ResultParameter'),
  references: namedValues(envelope, 'ReferenceData', 'ReferenceItem'),
});

/** A false `payout.failed` invites the merchant to pay a second time, so it needs evidence. */
function readFailure(result: Result, api: Api | null, code: string): Reading {
  if (api && !isPayoutApi(api)) {
    return ignored(`A ${api} failed with code ${code}: ${quoteSafely(result.envelope.text('ResultDesc') ?? '')}`);
  }
  if (code === DUPLICATE_REQUEST) {
    return ignored('M-Pesa refused a repeated request (code 15). The first request has a result of its own');
  }
  const isPayout = api !== null || looksLikeFailedPayout(result, code);
  return processed(isPayout ? failedPayout(result, api, code) : unattributedFailure(result, code));
}
