import type { Dispute, PaymentReport, Refund } from '../../domain/report.ts';
import { type Fields, throwMissing } from '../../reading/fields.ts';
import type { Reading } from '../driver.ts';
import { ignored, processed, vocabulary } from '../reports.ts';
import { requiredCurrencyIn, zonedTimeIn } from '../values.ts';
import { AUTHORITY, moneyIn, relatedIdIn, STRIPE_PAYMENT } from './values.ts';

const refundStatusOf = vocabulary<Refund['status']>({
  succeeded: 'STATUS_COMPLETED',
  failed: 'STATUS_FAILED',
  canceled: 'STATUS_FAILED',
});

export function readRefund(refund: Fields, eventTime: string | null): Reading {
  if (refund.text('reason') === 'expired_uncaptured_charge')
    return ignored('This refund releases an authorization that was never captured, so no money went back');
  return processed({
    ...reportOnPayment(refund),
    refund: {
      id: refund.requiredId('id'),
      kind: 'refund',
      status: refundStatusOf(refund.requiredCode('status')) ?? 'STATUS_PENDING',
      amount: moneyIn(refund, 'amount').amount,
      time: zonedTimeIn(refund, 'created'),
      ...(eventTime && { reportedAt: Date.parse(eventTime) }),
    },
  });
}

/** A dispute that is closed as lost is also a chargeback. */
export function readDispute(dispute: Fields, stage: Dispute['stage'], eventTime: string | null): Reading {
  const id = dispute.requiredId('id');
  const reason = dispute.text(stage === 'created' ? 'reason' : 'status');
  const report: PaymentReport = { ...reportOnPayment(dispute), dispute: { id, stage, reason } };
  if (stage !== 'closed' || dispute.requiredCode('status').toLowerCase() !== 'lost') return processed(report);
  const { amount } = moneyIn(dispute, 'amount');
  return processed({
    ...report,
    refund: { id, kind: 'chargeback', status: 'STATUS_COMPLETED', amount, time: eventTime },
  });
}

const reportOnPayment = (object: Fields): PaymentReport => ({
  about: 'payment',
  ids: { receipt: relatedIdIn(object, 'payment_intent') ?? relatedIdIn(object, 'charge') ?? throwMissing('charge') },
  status: null,
  authority: AUTHORITY.moneyBack,
  details: { ...STRIPE_PAYMENT, currency: requiredCurrencyIn(object) },
});
