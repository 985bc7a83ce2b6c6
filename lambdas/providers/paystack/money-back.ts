import type { Dispute, PaymentReport, Refund } from '../../domain/report.ts';
import type { Fields } from '../../reading/fields.ts';
import { requiredCurrencyIn, zonedTimeIn } from '../values.ts';
import { AUTHORITY, amountIn, incomingDetails } from './values.ts';

/** Names a refund that has no id. `refund_reference` will not do, because it is null until the refund is processed. */
const refundIdFor = (reference: string, data: Fields, amountField: string): string =>
  `${reference}-refund-${data.requiredCode(amountField).replaceAll(',', '')}`;

export function readRefund(data: Fields, status: Refund['status'], receivedAt: number): PaymentReport {
  const reference = data.requiredId('transaction_reference');
  const currency = requiredCurrencyIn(data);
  const amount = amountIn(data, 'amount', currency);
  const ownId = data.id('id');
  // Without an id, a second try shares the name of the refund that failed, so the later event must win.
  const identity = ownId ? { id: ownId } : { id: refundIdFor(reference, data, 'amount'), reportedAt: receivedAt };
  return {
    about: 'payment',
    ids: { receipt: reference },
    status: null,
    authority: AUTHORITY.refund,
    details: { ...incomingDetails(data), currency, reference },
    refund: { ...identity, kind: 'refund', status, amount },
  };
}

export function readDispute(data: Fields, stage: Dispute['stage']): PaymentReport {
  const transaction = data.object('transaction');
  const reference = transaction.requiredId('reference');
  const currency = requiredCurrencyIn(transaction.has('currency') ? transaction : data);
  const chargeback = stage === 'closed' ? chargebackIn(data, reference, currency) : null;
  return {
    about: 'payment',
    ids: { receipt: reference },
    status: null,
    authority: AUTHORITY.dispute,
    details: { ...incomingDetails(data), currency, reference },
    dispute: { id: data.requiredId('id'), stage, reason: data.text('resolution') ?? data.text('category') },
    ...(chargeback && { refund: chargeback }),
  };
}

/** Null unless the whole payment went back. It takes a refund's id, so that it counts once if refund events follow. */
function chargebackIn(dispute: Fields, reference: string, currency: string): Refund | null {
  const transaction = dispute.object('transaction');
  if (transaction.code('status')?.toLowerCase() !== 'reversed') return null;
  if ((dispute.code('refund_amount') ?? '0') === '0') return null;
  const amount = amountIn(dispute, 'refund_amount', currency);
  if (amount !== amountIn(transaction, 'amount', currency)) return null;
  const id = refundIdFor(reference, dispute, 'refund_amount');
  return { id, kind: 'chargeback', status: 'STATUS_COMPLETED', amount, time: zonedTimeIn(dispute, 'resolvedAt') };
}
