import type { Fields } from '../../reading/fields.ts';
import type { Reading } from '../driver.ts';
import { failureDetails, ignored, type Outcome, processed, providerDetails } from '../reports.ts';
import { zonedTimeIn } from '../values.ts';
import { moneyIn } from './values.ts';

/** A Stripe payout moves the merchant's balance to the merchant's own bank, so it is a settlement. */
export function readPayout(payout: Fields, outcome: Outcome): Reading {
  if (/^-\d+$/.test(payout.code('amount') ?? ''))
    return ignored("A negative payout takes money from the merchant's bank to cover the balance, and is no payment");
  return processed({
    about: 'payment',
    ids: { receipt: payout.requiredId('id') },
    ...outcome,
    // The bank can return a payout days after Stripe has called it paid.
    ...(outcome.status === 'STATUS_FAILED' && { statusIsFinal: true }),
    authority: 0,
    details: {
      transaction_type: 'PAYMENT_NEUTRAL',
      transaction_sub_type: 'payout',
      payment_provider: 'Stripe',
      ...moneyIn(payout, 'amount'),
      ...failureDetails(outcome, payout.text('failure_message')),
      narration: payout.text('description'),
      metadata: payout.metadata('metadata'),
      provider_details: providerDetails({ destination: payout.text('destination') }),
      transaction_time: zonedTimeIn(payout, 'created'),
    },
  });
}
