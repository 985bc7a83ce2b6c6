import type { PaymentIds } from '../../domain/report.ts';
import { readAmount, readAmountIfGiven, readFee } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { orNull } from '../../reading/unreadable.ts';
import type { Reading } from '../driver.ts';
import {
  CANCELLED,
  COMPLETED,
  EXPIRED,
  FAILED,
  failureDetails,
  ignored,
  type Outcome,
  PENDING,
  processed,
  providerDetails,
  unknownWord,
  vocabulary,
} from '../reports.ts';
import { AUTHORITY, currencyIn, saleDetails, timeIn } from './values.ts';

/** Only Completed says that the money is in the account. */
export const outcomeOf = vocabulary<Outcome>({
  Completed: COMPLETED,
  Pending: PENDING,
  Created: PENDING,
  Processed: PENDING,
  'In-Progress': PENDING,
  Unclaimed: PENDING,
  Uncleared: PENDING,
  Denied: FAILED,
  Declined: FAILED,
  Failed: FAILED,
  Refused: FAILED,
  Voided: CANCELLED,
  Cancelled: CANCELLED,
  Expired: EXPIRED,
});

/** A sale, an authorization or its capture. */
export function readPayment(ipn: Fields, word: string, authority: number = AUTHORITY.payment): Reading {
  const outcome = outcomeOf(word);
  if (!outcome) return unknownWord('payment_status', word);
  const { status } = outcome;
  const completed = status === 'STATUS_COMPLETED';
  const pendingReason = status === 'STATUS_PENDING' ? ipn.text('pending_reason')?.toLowerCase() : undefined;
  const entity = ipn.code('transaction_entity')?.toLowerCase() ?? pendingReason ?? '';
  const authorization = ['auth', 'reauth', 'authorization'].includes(entity) || pendingReason === 'authorization';
  const uncaptured = authorization || entity === 'order';
  if (uncaptured && completed) return ignored('An authorization or order was used up; its captures are the payments');

  const currency = currencyIn(ipn, 'mc_currency');
  const amount = (completed ? readAmount : readAmountIfGiven)(ipn.value('mc_gross'), currency, 'mc_gross');
  const stage = authorization && status === 'STATUS_PENDING' ? 'authorized' : outcome.stage;
  const custom = ipn.text('custom');
  return processed({
    about: 'payment',
    ids: uncaptured ? { request: ipn.requiredId('txn_id') } : paymentIds(ipn, outcome, amount, currency),
    status,
    ...(stage && { stage }),
    authority: uncaptured ? AUTHORITY.authorization : authority,
    details: {
      ...saleDetails(ipn),
      type: ipn.text('payer_business_name') ? 'B2B' : 'C2B',
      transaction_sub_type: ipn.text('txn_type'),
      amount,
      fee: readFee(ipn.detail('mc_fee'), currency),
      currency,
      narration: ipn.text('item_name') ?? ipn.text('item_name1') ?? ipn.text('product_name') ?? ipn.text('memo'),
      metadata: custom === null ? null : { custom },
      ...failureDetails(outcome, ipn.text('payment_status')),
      provider_details: providerDetails({
        pending_reason: pendingReason ?? null,
        authorization_id: ipn.text('auth_id'),
        subscription_id: ipn.text('subscr_id') ?? ipn.text('recurring_payment_id'),
      }),
      transaction_time: timeIn(ipn),
    },
  });
}

function paymentIds(ipn: Fields, outcome: Outcome, amount: string | null, currency: string): PaymentIds {
  const id = ipn.requiredId('txn_id');
  const authorization = ipn.id('auth_id') ?? ipn.id('parent_txn_id');
  // Either a plain sale, or an earlier authorization that keeps its id. Giving the id as both kinds covers both.
  if (authorization === null) return { receipt: id, request: id };
  if (outcome.stage) return { request: authorization };

  // An authorization can be captured in parts, each a payment of its own. The last one takes over the
  // authorization's record.
  const stillOpen = outcomeOf(ipn.text('auth_status'))?.status === 'STATUS_PENDING';
  const authorized = orNull(() => readAmount(ipn.value('auth_amount'), currency, 'auth_amount'));
  return stillOpen && amount !== authorized ? { receipt: id } : { receipt: id, request: authorization };
}
