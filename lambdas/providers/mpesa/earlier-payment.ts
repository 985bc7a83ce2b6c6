import type { PaymentReport } from '../../domain/report.ts';
import type { Details, Direction, FailureCode, Status } from '../../domain/transaction.ts';
import { readAmount, readAmountIfGiven } from '../../reading/amount.ts';
import { throwMissing } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import type { Reading } from '../driver.ts';
import { ignored, processed, providerDetails, unknownWord, vocabulary } from '../reports.ts';
import { chargeIn, conversationIn, type Result } from './payout.ts';
import { AUTHORITY, type Party, readParty, receiptIn, requiredReceipt, SHILLINGS } from './values.ts';

const outcomeOf = vocabulary<{ status: Status; failure?: FailureCode }>({
  Completed: { status: 'STATUS_COMPLETED' },
  Cancelled: { status: 'STATUS_FAILED', failure: 'cancelled' },
  Declined: { status: 'STATUS_FAILED', failure: 'failed' },
  Failed: { status: 'STATUS_FAILED', failure: 'failed' },
  Expired: { status: 'STATUS_FAILED', failure: 'timeout' },
  Initiated: { status: 'STATUS_PENDING' },
  Pending: { status: 'STATUS_PENDING' },
  Authorized: { status: 'STATUS_PENDING' },
  'Pending Authorized': { status: 'STATUS_PENDING' },
});

/** A reversal may be the first that we hear of a payment, so it also reports that the payment was made. */
export function readReversal({ envelope, parameters }: Result, shortcodes: readonly string[]): PaymentReport {
  const receipt = requiredReceipt(parameters, 'OriginalTransactionID');
  const amount = readAmount(parameters.value('Amount'), SHILLINGS, 'Amount');
  // The money goes back, so the party credited is the one who paid.
  const payer = readParty(parameters.detail('CreditPartyPublicName'));
  const payee = readParty(parameters.detail('DebitPartyPublicName'));
  return {
    about: 'payment',
    ids: { receipt },
    status: 'STATUS_COMPLETED',
    authority: AUTHORITY.reversal,
    details: {
      transaction_type: directionBetween(payer, payee, shortcodes) ?? 'PAYMENT_IN',
      amount,
      ...between(payer, payee),
    },
    refund: {
      id: receiptIn(envelope, 'TransactionID') ?? envelope.id('ConversationID') ?? throwMissing('TransactionID'),
      kind: 'refund',
      status: 'STATUS_COMPLETED',
      amount,
      time: readTime(parameters.detail('TransCompletedTime'), NAIROBI),
    },
  };
}

/** The envelope is about the query. Only the parameters are about the payment. */
export function readStatus({ parameters }: Result, shortcodes: readonly string[]): Reading {
  const word = parameters.requiredCode('TransactionStatus');
  const outcome = outcomeOf(word);
  if (!outcome) return unknownWord('TransactionStatus', word);
  const reasonType = parameters.text('ReasonType');
  if (/reversal/i.test(reasonType ?? '')) return ignored('The status of a reversal does not name the payment reversed');

  const completed = outcome.status === 'STATUS_COMPLETED';
  const receipt = completed ? requiredReceipt(parameters, 'ReceiptNo') : receiptIn(parameters, 'ReceiptNo');
  const { request, origin } = conversationIn(parameters);
  if (!(receipt ?? request ?? origin)) throwMissing('ReceiptNo');
  // Daraja's own sample labels both parties DebitPartyName; the second is the one credited.
  const [debited, alsoDebited] = parameters.all('DebitPartyName');
  const payer = readParty(debited);
  const payee = readParty(parameters.detail('CreditPartyName') ?? alsoDebited);
  const direction = directionBetween(payer, payee, shortcodes) ?? directionOfReason(reasonType);
  const parties = between(payer, payee);

  return processed({
    about: 'payment',
    ids: { receipt, request, origin },
    status: outcome.status,
    authority: AUTHORITY.status,
    details: {
      transaction_type: direction,
      transaction_sub_type: reasonType,
      payment_provider: parties.type ? `MpesaKe${parties.type}` : null,
      amount: (completed ? readAmount : readAmountIfGiven)(parameters.value('Amount'), SHILLINGS, 'Amount'),
      // The party debited pays the charge, so on money coming in it is not the merchant's.
      fee: completed && direction === 'PAYMENT_OUT' ? chargeIn(parameters, SHILLINGS) : null,
      ...parties,
      failure_code: outcome.failure ?? null,
      failure_reason: outcome.failure
        ? (parameters.text('TransactionReason') ?? parameters.text('TransactionStatus'))
        : null,
      provider_details: providerDetails({ conversation_id: request, originator_conversation_id: origin }),
      transaction_time: readTime(parameters.detail('FinalisedTime') ?? parameters.detail('InitiatedTime'), NAIROBI),
    },
  });
}

/** Between two businesses, only the app's `shortcodes` can tell which is the merchant. */
function directionBetween(payer: Party, payee: Party, shortcodes: readonly string[]): Direction | null {
  if (payer.kind === 'customer') return 'PAYMENT_IN';
  if (payee.kind === 'customer') return 'PAYMENT_OUT';
  const [pays, isPaid] = [payer, payee].map(({ account }) => shortcodes.includes(account ?? ''));
  if (pays) return isPaid ? 'PAYMENT_NEUTRAL' : 'PAYMENT_OUT';
  return shortcodes.length > 0 && payee.account !== null ? 'PAYMENT_IN' : null;
}

function directionOfReason(reasonType: string | null): Direction | null {
  if (/to customer|salary|promotion/i.test(reasonType ?? '')) return 'PAYMENT_OUT';
  return /^(?:pay ?bill|pay utility|pay merchant|customer)/i.test(reasonType ?? '') ? 'PAYMENT_IN' : null;
}

function between(payer: Party, payee: Party): Partial<Details> {
  return {
    type: channelBetween(payer, payee),
    currency: SHILLINGS,
    payer_account: payer.account,
    payer_account_masked: payer.masked,
    payer_name: payer.name,
    payee_account: payee.account,
    payee_name: payee.name,
  };
}

function channelBetween(payer: Party, payee: Party): Details['type'] {
  if (payer.kind === 'customer') return 'C2B';
  if (payee.kind === 'customer') return 'B2C';
  return payer.kind && payee.kind ? 'B2B' : null;
}
