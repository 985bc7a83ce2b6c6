import type { Dispute, PaymentIds, PaymentReport, Refund } from '../../domain/report.ts';
import { readAmount } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import type { Reading } from '../driver.ts';
import { processed, vocabulary } from '../reports.ts';
import { zonedTimeIn } from '../values.ts';
import { AUTHORITY, creationTimeIn } from './values.ts';

export const isV3Refund = (data: Fields): boolean => data.has('AmountRefunded');

export function readRefund(data: Fields): Reading {
  const isV3 = isV3Refund(data);
  const id = data.requiredId('id');
  const word = data.requiredCode('status');
  const updatedAt = zonedTimeIn(data, 'updatedAt');
  return processed({
    ...reportOnCharge({ receipt: data.requiredId(isV3 ? 'TransactionId' : 'charge_id') }),
    refund: {
      id: isV3 ? `refund-${id}` : id,
      kind: 'refund',
      status: (isV3 ? v3StatusOf(word) : v4StatusOf(word)) ?? 'STATUS_PENDING',
      amount: amountIn(data, isV3 ? 'AmountRefunded' : 'amount_refunded'),
      time: creationTimeIn(data),
      ...(updatedAt && { reportedAt: Date.parse(updatedAt) }),
    },
  });
}

/** A bare `completed` means only that the refund has begun. It has been paid at `completed-momo` and the like. */
function v3StatusOf(word: string): Refund['status'] | undefined {
  if (/^completed-./i.test(word)) return 'STATUS_COMPLETED';
  return word.toLowerCase() === 'failed' ? 'STATUS_FAILED' : undefined;
}

const v4StatusOf = vocabulary<Refund['status']>({
  succeeded: 'STATUS_COMPLETED',
  failed: 'STATUS_FAILED',
  cancelled: 'STATUS_FAILED',
});

/** Flutterwave announces a case as closed only when the payer has won it. */
export function readChargeback(data: Fields, stage: Dispute['stage'], reason: string | null): Reading {
  const id = data.requiredId('id');
  const report = { ...reportOnCharge({ request: data.requiredId('flw_ref') }), dispute: { id, stage, reason } };
  if (stage !== 'closed') return processed(report);
  const amount = amountIn(data, 'amount');
  return processed({
    ...report,
    refund: { id: `chargeback-${id}`, kind: 'chargeback', status: 'STATUS_COMPLETED', amount },
  });
}

/** These notices name no currency. The refund's record takes the payment's. */
const amountIn = (data: Fields, name: string): string => readAmount(data.value(name), null, name);

const reportOnCharge = (ids: PaymentIds): PaymentReport => ({
  about: 'payment',
  ids,
  status: null,
  authority: AUTHORITY.moneyBack,
  details: { transaction_type: 'PAYMENT_IN', payment_provider: 'Flutterwave' },
});
