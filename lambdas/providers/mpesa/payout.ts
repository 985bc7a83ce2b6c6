import type { PaymentIds, PaymentReport } from '../../domain/report.ts';
import type { Details } from '../../domain/transaction.ts';
import { readAmount, readAmountIfGiven, readCurrency, readFee } from '../../reading/amount.ts';
import { Fields, throwMissing } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import { orNull } from '../../reading/unreadable.ts';
import { providerDetails } from '../reports.ts';
import type { PayoutApi, Result } from './result-api.ts';
import { AUTHORITY, readAccount, readParty, receiptIn, requiredReceipt, SHILLINGS } from './values.ts';

export function completedPayout(result: Result, api: PayoutApi): PaymentReport {
  const { envelope, parameters } = result;
  const receipt = receiptIn(parameters, 'TransactionReceipt') ?? requiredReceipt(envelope, 'TransactionID');
  const currency = readCurrency(parameters.value('Currency'), 'Currency') ?? SHILLINGS;
  const amountField = parameters.has('Amount') && !parameters.has('TransactionAmount') ? 'Amount' : 'TransactionAmount';
  const payee = readParty(parameters.detail('ReceiverPartyPublicName'));
  const time = parameters.detail('TransactionCompletedDateTime') ?? parameters.detail('TransCompletedTime');
  return {
    about: 'payment',
    ids: { receipt, ...conversationIdsIn(envelope) },
    status: 'STATUS_COMPLETED',
    authority: api === 'B2C' ? AUTHORITY.b2c : AUTHORITY.b2b,
    details: {
      ...payoutDetails(result, api),
      amount: readAmount(parameters.value(amountField), currency, amountField),
      fee: chargeIn(parameters, currency),
      currency,
      payee_account: payee.account,
      payee_name: payee.name,
      transaction_time: readTime(time, NAIROBI),
    },
  };
}

/** Recorded under its conversation ids, because a failure's `TransactionID` can be a placeholder that others share. */
export function failedPayout(result: Result, api: PayoutApi | null, code: string): PaymentReport {
  return {
    about: 'payment',
    ids: requiredConversationIds(result.envelope),
    status: 'STATUS_FAILED',
    authority: AUTHORITY.failure,
    details: {
      ...payoutDetails(result, api, code),
      ...requestedPayout(result),
      // STK's codes do not apply: here 2001 means a wrong initiator password, not a customer's wrong PIN.
      failure_code: code === '1' ? 'insufficient_funds' : 'failed',
      failure_reason: result.envelope.text('ResultDesc'),
    },
  };
}

/**
 * A failure that could be a query's as well as a payout's. Without a direction it raises no event, unless another
 * callback with the same conversation ids shows that it is a payout.
 */
export function unattributedFailure(result: Result, code: string): PaymentReport {
  const report = failedPayout(result, null, code);
  return { ...report, details: { ...report.details, transaction_type: null } };
}

/** After a queue timeout the money may still go out. Calling that a failure invites a second payout. */
export function pendingPayout(result: Result, api: PayoutApi | null): PaymentReport {
  return {
    about: 'payment',
    ids: requiredConversationIds(result.envelope),
    status: 'STATUS_PENDING',
    authority: AUTHORITY.timeout,
    details: { ...payoutDetails(result, api), ...requestedPayout(result) },
  };
}

export function conversationIdsIn(fields: Fields): { request: string | null; origin: string | null } {
  return { request: fields.id('ConversationID'), origin: fields.id('OriginatorConversationID') };
}

/** M-Pesa writes a charge as `Fee For B2C Payment|KES|13.00`, or as the amount alone. */
export const chargeIn = (parameters: Fields, currency: string): string | null =>
  readFee(/^(?:[^|]*\|[^|]*\|)?([^|]*)$/.exec(parameters.text('DebitPartyCharges') ?? '')?.[1], currency);

function requiredConversationIds(envelope: Fields): PaymentIds {
  const ids = conversationIdsIn(envelope);
  return (ids.request ?? ids.origin) ? ids : throwMissing('ConversationID');
}

function payoutDetails(result: Result, api: PayoutApi | null, code?: string): Partial<Details> {
  const { request, origin } = conversationIdsIn(result.envelope);
  const fields = allFields(result);
  return {
    transaction_type: 'PAYMENT_OUT',
    type: api,
    payment_provider: api && `MpesaKe${api}`,
    currency: SHILLINGS,
    reference: fields.text('BillReferenceNumber') ?? fields.text('AccountReference'),
    // Daraja's documentation has both spellings.
    narration: fields.text('Occasion') ?? fields.text('Occassion') ?? fields.text('Remarks'),
    provider_details: providerDetails({
      conversation_id: request,
      originator_conversation_id: origin,
      failure_result_code: code ?? null,
    }),
  };
}

/** The amount and parties of a payout that has not completed, if the callback repeats them. */
function requestedPayout(result: Result): Partial<Details> {
  const fields = allFields(result);
  const payee = readParty(fields.detail('PartyB') ?? fields.detail('ReceiverPartyPublicName'));
  const amount = fields.detail('Amount') ?? fields.detail('TransactionAmount');
  return {
    amount: orNull(() => readAmountIfGiven(amount, SHILLINGS, 'Amount')),
    payer_account: readAccount(fields.detail('PartyA')).account,
    payee_account: payee.account,
    payee_name: payee.name,
  };
}

const allFields = ({ envelope, parameters, references }: Result): Fields =>
  new Fields([...envelope.entries, ...parameters.entries, ...references.entries]);
