import type { PaymentReport } from '../../domain/report.ts';
import { readAmount } from '../../reading/amount.ts';
import { throwMissing } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import { directionBetween, partyDetails } from './parties.ts';
import type { Result } from './result-api.ts';
import { AUTHORITY, readParty, receiptIn, requiredReceipt, SHILLINGS } from './values.ts';

/** Reports the original payment as well as its refund, in case no other callback has reported that payment. */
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
      ...partyDetails(payer, payee),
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
