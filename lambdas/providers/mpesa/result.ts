import type { Fields } from '../../reading/fields.ts';
import { quoteSafely, Unreadable } from '../../reading/unreadable.ts';
import type { Reading } from '../driver.ts';
import { ignored, processed } from '../reports.ts';
import { readReversal, readStatus } from './earlier-payment.ts';
import { completedPayout, failedPayout, type PayoutApi, pendingPayout, type Result } from './payout.ts';
import { namedValues, resultCodeIn, SUCCESS } from './values.ts';

type Api = PayoutApi | 'reversal' | 'status query' | 'balance query';

/** The words by which a URL shows its API. Safaricom's own paths are like `/mpesa/abresults/v1/submit`. */
const URL_WORDS: [RegExp, Api][] = [
  [/revers/i, 'reversal'],
  [/balance|\babresults/i, 'balance query'],
  [/b2c/i, 'B2C'],
  [/b2b/i, 'B2B'],
  [/status/i, 'status query'],
];

export const isTimeoutAction = (action: string): boolean => /time[d\s_-]*out/i.test(action);

/** Five APIs and their queue timeouts answer in this one envelope, and none of them says which it is. */
export function readResult(envelope: Fields, action: string, shortcodes: readonly string[]): Reading {
  const result: Result = {
    envelope,
    parameters: namedValues(envelope, 'ResultParameters', 'ResultParameter'),
    references: namedValues(envelope, 'ReferenceData', 'ReferenceItem'),
  };
  const shown = apiByParameters(result.parameters);
  const api = shown ?? apiByHints(result, action);
  const isPayout = api === null || api === 'B2C' || api === 'B2B';

  // A merchant may give one URL for results and timeouts. A result with its parameters is a result anywhere,
  // and ResultType 1 means that more is to come.
  const hasOutcome = shown !== null || result.parameters.has('Amount');
  if (!hasOutcome && (isTimeoutAction(action) || envelope.text('ResultType') === '1')) {
    return isPayout ? processed(pendingPayout(result, api)) : ignored(`A ${api} timed out in M-Pesa's queue`);
  }

  const code = resultCodeIn(envelope);
  if (code !== SUCCESS) {
    if (isPayout) return processed(failedPayout(result, api, code));
    return ignored(`A ${api} failed with code ${code}: ${quoteSafely(envelope.text('ResultDesc') ?? '')}`);
  }

  if (api === 'balance query') return ignored('An account balance is not a payment');
  if (api === 'reversal') return processed(readReversal(result, shortcodes));
  if (api === 'status query') return readStatus(result, shortcodes);
  if (!hasOutcome) throw new Unreadable('ResultParameters gives no amount, although ResultCode says success');
  return processed(completedPayout(result, api ?? 'B2B'));
}

function apiByParameters(parameters: Fields): Api | null {
  if (parameters.has('OriginalTransactionID')) return 'reversal';
  if (parameters.has('ReceiptNo', 'TransactionStatus')) return 'status query';
  if (parameters.has('TransactionReceipt', 'TransactionAmount')) return 'B2C';
  if (parameters.has('Amount') && parameters.has('ReceiverPartyPublicName')) return 'B2B';
  return parameters.has('AccountBalance') ? 'balance query' : null;
}

function apiByHints({ envelope, references }: Result, action: string): Api | null {
  if (/^R0000\d\d$/i.test(envelope.text('ResultCode') ?? '')) return 'reversal';
  const timeoutUrl = references.text('QueueTimeoutURL');
  // The host is anybody's, and a URL token is hex, in which b2c can occur by chance.
  const timeoutPath = timeoutUrl?.replace(/^\w+:\/\/[^/]*|[\da-f]{32}/gi, '') ?? '';
  for (const url of [timeoutPath, action]) {
    const named = URL_WORDS.find(([words]) => words.test(url));
    if (named) return named[1];
  }
  if (references.has('BillReferenceNumber')) return 'B2B';
  // Payouts echo their timeout URL; a status query echoes only its occasion.
  return references.has('Occasion') && timeoutUrl === null ? 'status query' : null;
}
