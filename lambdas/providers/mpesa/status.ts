import type { Direction, FailureCode, Status } from '../../domain/transaction.ts';
import { readAmount, readAmountIfGiven } from '../../reading/amount.ts';
import { throwMissing } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import type { Reading } from '../driver.ts';
import { ignored, processed, providerDetails, unknownWord, vocabulary } from '../reports.ts';
import { directionBetween, partyDetails } from './parties.ts';
import { chargeIn, conversationIdsIn } from './payout.ts';
import type { Result } from './result-api.ts';
import { AUTHORITY, readParty, receiptIn, requiredReceipt, SHILLINGS } from './values.ts';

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

/** The answer to a Transaction Status query. Its envelope describes the query; its parameters describe the payment. */
export function readStatusResult({ parameters }: Result, shortcodes: readonly string[]): Reading {
  const word = parameters.requiredCode('TransactionStatus');
  const outcome = outcomeOf(word);
  if (!outcome) return unknownWord('TransactionStatus', word);
  const reasonType = parameters.text('ReasonType');
  if (/reversal/i.test(reasonType ?? '')) return ignored('The status of a reversal does not name the payment reversed');

  const completed = outcome.status === 'STATUS_COMPLETED';
  const receipt = completed ? requiredReceipt(parameters, 'ReceiptNo') : receiptIn(parameters, 'ReceiptNo');
  const { request, origin } = conversationIdsIn(parameters);
  if (!(receipt ?? request ?? origin)) throwMissing('ReceiptNo');
  // Daraja's own sample labels both parties DebitPartyName; the second is the one credited.
  const [debited, alsoDebited] = parameters.all('DebitPartyName');
  const payer = readParty(debited);
  const payee = readParty(parameters.detail('CreditPartyName') ?? alsoDebited);
  const direction = directionBetween(payer, payee, shortcodes) ?? directionOfReason(reasonType);
  const parties = partyDetails(payer, payee);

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
      // The charge is the debited party's, so it is the merchant's fee only on a payout.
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

function directionOfReason(reasonType: string | null): Direction | null {
  if (/to customer|salary|promotion/i.test(reasonType ?? '')) return 'PAYMENT_OUT';
  return /^(?:pay ?bill|pay utility|pay merchant|customer)/i.test(reasonType ?? '') ? 'PAYMENT_IN' : null;
}
