import type { PaymentIds, PaymentReport } from '../../domain/report.ts';
import type { Details } from '../../domain/transaction.ts';
import { readAmount, readCurrency, readFee } from '../../reading/amount.ts';
import { type Fields, throwMissing } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import { providerDetails } from '../reports.ts';
import { AUTHORITY, readParty, receiptIn, requiredReceipt, SHILLINGS } from './values.ts';

export type PayoutApi = 'B2C' | 'B2B';

export interface Result {
  envelope: Fields;
  parameters: Fields;
  references: Fields;
}

export function completedPayout(result: Result, api: PayoutApi): PaymentReport {
  const { envelope, parameters } = result;
  const receipt = receiptIn(parameters, 'TransactionReceipt') ?? requiredReceipt(envelope, 'TransactionID');
  const currency = readCurrency(parameters.value('Currency'), 'Currency') ?? SHILLINGS;
  const amountField = parameters.has('Amount') && !parameters.has('TransactionAmount') ? 'Amount' : 'TransactionAmount';
  const payee = readParty(parameters.detail('ReceiverPartyPublicName'));
  const time = parameters.detail('TransactionCompletedDateTime') ?? parameters.detail('TransCompletedTime');
  return {
    about: 'payment',
    ids: { receipt, ...conversationIn(envelope) },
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

/** Its `TransactionID` is never used: it may be a placeholder, and no money moved under it. */
export function failedPayout(result: Result, api: PayoutApi | null, code: string): PaymentReport {
  return {
    about: 'payment',
    ids: requiredConversation(result.envelope),
    status: 'STATUS_FAILED',
    authority: AUTHORITY.failure,
    details: {
      ...payoutDetails(result, api, code),
      // Here 2001 is the initiator's password and no customer's PIN, so STK's table does not apply.
      failure_code: code === '1' ? 'insufficient_funds' : 'failed',
      failure_reason: result.envelope.text('ResultDesc'),
    },
  };
}

/** After a queue timeout the money may still go out. Calling that a failure invites a second payout. */
export function pendingPayout(result: Result, api: PayoutApi | null): PaymentReport {
  return {
    about: 'payment',
    ids: requiredConversation(result.envelope),
    status: 'STATUS_PENDING',
    authority: AUTHORITY.timeout,
    details: payoutDetails(result, api),
  };
}

export function conversationIn(fields: Fields): { request: string | null; origin: string | null } {
  return { request: fields.id('ConversationID'), origin: fields.id('OriginatorConversationID') };
}

/** Charges read `Fee For B2C Payment|KES|13.00`. */
export const chargeIn = (parameters: Fields, currency: string): string | null =>
  readFee(/^(?:[^|]*\|[^|]*\|)?([^|]*)$/.exec(parameters.text('DebitPartyCharges') ?? '')?.[1], currency);

function requiredConversation(envelope: Fields): PaymentIds {
  const ids = conversationIn(envelope);
  return (ids.request ?? ids.origin) ? ids : throwMissing('ConversationID');
}

function payoutDetails({ envelope, references }: Result, api: PayoutApi | null, code?: string): Partial<Details> {
  const { request, origin } = conversationIn(envelope);
  return {
    transaction_type: 'PAYMENT_OUT',
    type: api,
    payment_provider: api && `MpesaKe${api}`,
    currency: SHILLINGS,
    reference: references.text('BillReferenceNumber'),
    narration: references.text('Occasion'),
    provider_details: providerDetails({
      conversation_id: request,
      originator_conversation_id: origin,
      failure_result_code: code ?? null,
    }),
  };
}
