import type { Fields } from '../../reading/fields.ts';

/** Several Daraja APIs answer in the same `Result` envelope, which does not name the API. This file works it out. */

export type PayoutApi = 'B2C' | 'B2B';
export type Api = PayoutApi | 'reversal' | 'status query' | 'balance query' | 'B2B Express request';

/** A `Result` envelope, with its two Key/Value lists as fields. */
export interface Result {
  envelope: Fields;
  parameters: Fields;
  references: Fields;
}

type Patterns = readonly (readonly [RegExp, Api])[];

const COMMANDS: Patterns = [
  [/revers/i, 'reversal'],
  [/status/i, 'status query'],
  [/balance/i, 'balance query'],
  [/^(?:business|salary|promotion)payment$|pochi/i, 'B2C'],
  [/paybill|buygoods|bulk|tax|tobusiness|merchant|transfer/i, 'B2B'],
];

/** Results quote a timeout URL of Safaricom's own, such as `/mpesa/b2cresults/v1/submit`. */
const SAFARICOM_PATHS: Patterns = [
  [/\breversalresults\b/i, 'reversal'],
  [/\babresults\b/i, 'balance query'],
  [/\bb2cresults\b/i, 'B2C'],
  [/\bb2bresults\b/i, 'B2B'],
];

/** Payouts come last, because a path such as `b2c/status` is for queries about payouts. */
const MERCHANT_PATHS: Patterns = [
  [/revers/i, 'reversal'],
  [/balance/i, 'balance query'],
  [/express|ussd/i, 'B2B Express request'],
  [/status|query/i, 'status query'],
  [/b2c|pochi/i, 'B2C'],
  [/b2b/i, 'B2B'],
];

/** No funds, the amount and balance limits, and a payee who is not registered. A query cannot fail in these ways. */
const PAYOUT_FAILURE_CODES = ['1', '2', '3', '4', '8', '2040'];

/** The receipt that a status query asked about does not exist. */
const UNKNOWN_RECEIPT = '2032';

const firstMatch = (patterns: Patterns, text: string): Api | null =>
  patterns.find(([pattern]) => pattern.test(text))?.[1] ?? null;

export const isPayoutApi = (api: Api): api is PayoutApi => api === 'B2C' || api === 'B2B';

/** Each API's successful result has parameters of its own, so this answer is certain. */
export function apiByParameters(parameters: Fields): Api | null {
  if (parameters.has('OriginalTransactionID')) return 'reversal';
  if (parameters.has('ReceiptNo', 'TransactionStatus')) return 'status query';
  if (parameters.has('TransactionReceipt', 'TransactionAmount')) return 'B2C';
  if (parameters.has('Amount') && parameters.has('ReceiverPartyPublicName')) return 'B2B';
  return parameters.has('AccountBalance') ? 'balance query' : null;
}

/**
 * For a failure or a timeout, which lacks those parameters. The body counts for more than the merchant's URLs,
 * because merchants often give several APIs one URL.
 */
export function apiByHints(result: Result, action: string): Api | null {
  const { envelope, parameters, references } = result;
  const command = envelope.text('CommandID') ?? parameters.text('CommandID');
  const byCommand = command === null ? null : firstMatch(COMMANDS, command.replace(/[\s_-]/g, ''));
  if (byCommand) return byCommand;
  const code = envelope.text('ResultCode') ?? '';
  if (
    /^R0000\d\d$/i.test(code) ||
    /already (?:been )?reversed|OriginalTransactionID/i.test(envelope.text('ResultDesc') ?? '')
  )
    return 'reversal';
  if (code === UNKNOWN_RECEIPT) return 'status query';
  // Before the paths, since a failed B2B payment can quote the path of a balance query.
  if (references.has('BillReferenceNumber') || parameters.has('BillReferenceNumber')) return 'B2B';

  const timeoutPath = pathOf(timeoutUrlIn(result));
  const byMerchant = firstMatch(MERCHANT_PATHS, `${pathOf(action)} ${timeoutPath}`);
  // A payout's URL may well say "status", but nobody names it after reversals or balances.
  if (byMerchant === 'reversal' || byMerchant === 'balance query') return byMerchant;
  // A status query is the one API that quotes its occasion and no timeout URL.
  if (references.has('Occasion', 'Occassion') && timeoutUrlIn(result) === null) return 'status query';
  return firstMatch(SAFARICOM_PATHS, timeoutPath) ?? firstMatch(MERCHANT_PATHS, timeoutPath) ?? byMerchant;
}

/**
 * Whether a failure that names no API is a payout's all the same. B2B quotes the merchant's timeout URL, which can
 * say anything, while the APIs that pay nobody quote Safaricom's or none.
 */
export const looksLikeFailedPayout = (result: Result, code: string): boolean =>
  PAYOUT_FAILURE_CODES.includes(code) || timeoutUrlIn(result) !== null;

const timeoutUrlIn = ({ envelope, references }: Result): string | null =>
  references.text('QueueTimeoutURL') ?? envelope.text('QueueTimeoutURL');

/** Leaves out the host, which can say anything, and hex tokens and UUIDs, in which `b2c` occurs by chance. */
const pathOf = (url: string | null): string =>
  url?.replace(/^\w+:\/\/[^/]*|[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}/gi, '') ?? '';
