import type { VNode } from 'preact';
import { customerOf } from '../../lambdas/domain/transaction.ts';
import type { Transaction } from '../api/types.ts';
import { customerName, customerPhone, formatMoney } from '../logic/text.ts';
import { storyLink } from '../navigation.ts';
import { Time } from '../ui/layout.tsx';
import { excerpt } from './columns.tsx';

/** A payment in three lines, for telling whose it is. */
export function PaymentBrief({ payment }: { payment: Transaction }): VNode {
  const phone = customerOf(payment).name && customerPhone(payment);
  return (
    <div>
      <p>
        <strong>{formatMoney(payment)}</strong> from <bdi>{excerpt(customerName(payment), 40)}</bdi>
      </p>
      <small>
        {payment.reference ? (
          <>
            Reference <bdi>{excerpt(payment.reference, 40)}</bdi>
          </>
        ) : (
          'No reference'
        )}
        {phone && ` · ${phone}`}
      </small>
      <small>
        <a href={storyLink(payment)}>
          <code>{payment.transaction_id}</code>
        </a>{' '}
        · <Time at={payment.transaction_time ?? payment.created_at} />
      </small>
    </div>
  );
}
