// One payment is reported as a Checkout session, a payment intent, and a charge for each try. The intent's id joins them.
import type { PaymentIds } from '../../domain/report.ts';
import type { Details, FailureCode } from '../../domain/transaction.ts';
import { type Fields, throwMissing } from '../../reading/fields.ts';
import { quoteSafely } from '../../reading/unreadable.ts';
import type { Reading } from '../driver.ts';
import {
  AUTHORIZED,
  CANCELLED,
  COMPLETED,
  EXPIRED,
  failureDetails,
  ignored,
  type Outcome,
  PENDING,
  processed,
  providerDetails,
  unknownWord,
  vocabulary,
} from '../reports.ts';
import { emailIn, zonedTimeIn } from '../values.ts';
import { AUTHORITY, booleanIn, moneyIn, relatedIdIn, STRIPE_PAYMENT } from './values.ts';

export function readCharge(charge: Fields, outcome: Outcome): Reading {
  const id = charge.requiredId('id');
  const payer = charge.object('billing_details');
  const method = charge.object('payment_method_details').text('type');
  // Charges from before 2020 have no amount_captured.
  const isCaptured = outcome === COMPLETED && charge.has('amount_captured');
  return paymentReading('charge', charge, { receipt: relatedIdIn(charge, 'payment_intent') ?? id }, outcome, {
    ...moneyIn(charge, isCaptured ? 'amount_captured' : 'amount'),
    ...failureDetails(outcome, charge.text('failure_message'), causeOf(charge.object('outcome').text('reason'))),
    transaction_sub_type: method,
    payer_account: emailIn(payer, 'email'),
    payer_name: payer.fullName('name'),
    provider_details: providerDetails({ charge_id: id, payment_method: method }),
  });
}

/** A charge also succeeds when it is only authorized. */
export function readSucceededCharge(charge: Fields): Reading {
  const isCaptured = booleanIn(charge, 'captured') ?? throwMissing('captured');
  return readCharge(charge, isCaptured ? COMPLETED : AUTHORIZED);
}

export function readIntent(intent: Fields, outcome: Outcome): Reading {
  const error = intent.object('last_payment_error');
  return paymentReading('intent', intent, { receipt: intent.requiredId('id') }, outcome, {
    ...moneyIn(intent, outcome === COMPLETED ? 'amount_received' : 'amount'),
    ...failureDetails(outcome, error.text('message'), causeOf(error.text('decline_code'))),
    payer_account: emailIn(intent, 'receipt_email'),
    provider_details: providerDetails({
      charge_id: intent.text('latest_charge'),
      cancellation_reason: intent.text('cancellation_reason'),
    }),
  });
}

export const readCanceledIntent = (intent: Fields): Reading =>
  readIntent(intent, intent.text('cancellation_reason')?.toLowerCase() === 'expired' ? EXPIRED : CANCELLED);

export function readSession(session: Fields, outcome: Outcome): Reading {
  const skipped = ignoreUnlessPayable(session);
  if (skipped) return skipped;
  const id = session.requiredId('id');
  const intentId = relatedIdIn(session, 'payment_intent');
  // Stripe makes the intent when the payer first tries to pay. Without it, a payment could be recorded twice.
  if (intentId === null && outcome !== EXPIRED) throwMissing('payment_intent');
  const payer = session.object('customer_details');
  return paymentReading('session', session, { receipt: intentId, request: id }, outcome, {
    ...moneyIn(session, 'amount_total'),
    ...failureDetails(outcome, null),
    reference: session.text('client_reference_id') ?? referenceIn(session),
    payer_account: emailIn(payer, 'email'),
    payer_name: payer.fullName('name'),
    checkout_request_id: id,
  });
}

const outcomeOfSession = vocabulary({ paid: COMPLETED, unpaid: PENDING });

/** A session is complete once the payer has finished, which for a bank debit is days before it is paid. */
export function readCompletedSession(session: Fields): Reading {
  const word = session.requiredCode('payment_status');
  const outcome = outcomeOfSession(word);
  if (outcome) return readSession(session, outcome);
  return ignoreUnlessPayable(session) ?? unknownWord('payment_status', word);
}

function ignoreUnlessPayable(session: Fields): Reading | null {
  const mode = session.requiredCode('mode');
  if (mode.toLowerCase() !== 'payment')
    return ignored(`A session in mode ${quoteSafely(mode)} is no payment. Subscriptions pay through payment intents`);
  const isFree =
    session.code('payment_status')?.toLowerCase() === 'no_payment_required' || session.code('amount_total') === '0';
  return isFree ? ignored('The session needed no payment') : null;
}

const referenceIn = (object: Fields): string | null => object.object('metadata').text('reference');

const causeOf = (declineCode: string | null): FailureCode =>
  declineCode?.toLowerCase() === 'insufficient_funds' ? 'insufficient_funds' : 'failed';

function paymentReading(
  kind: 'charge' | 'intent' | 'session',
  object: Fields,
  ids: PaymentIds,
  outcome: Outcome,
  details: Partial<Details>,
): Reading {
  const { stage } = outcome;
  return processed({
    about: 'payment',
    ids,
    ...outcome,
    authority: AUTHORITY[stage === 'cancelled' || stage === 'expired' ? stage : kind],
    details: {
      ...STRIPE_PAYMENT,
      type: 'C2B',
      reference: referenceIn(object),
      narration: object.text('description'),
      metadata: object.metadata('metadata'),
      transaction_time: zonedTimeIn(object, 'created'),
      ...details,
    },
  });
}
