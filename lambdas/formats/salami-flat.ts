import { type Attempt, aliasesOf, type Format, type Rendered } from './format.ts';
import { transactionEvent } from './payment-facts.ts';
import { SALAMI_TRANSACTION_EVENTS } from './salami.ts';
import { signatureHeader } from './signing.ts';
import { microseconds, toJson } from './values.ts';

function render(attempt: Attempt): Rendered {
  const record = transactionEvent(attempt.event).data;
  const { id, payer_account, payer_name, payee_account, payee_name, reference, transaction_id, amount } = record;
  const { currency, narration, status, transaction_type, transaction_sub_type, payment_provider, app_id } = record;
  const body = toJson({
    id,
    payer_account,
    payer_name,
    payee_account,
    payee_name,
    reference,
    transaction_id,
    amount,
    currency,
    transaction_time: microseconds(record.transaction_time),
    narration,
    status,
    transaction_type,
    transaction_sub_type,
    payment_provider,
    app_id,
    created_at: microseconds(record.created_at),
    updated_at: microseconds(record.updated_at),
  });
  return {
    body,
    headers: {
      'Content-Type': 'application/json',
      'User-Agent': 'Salami-Webhooks/v1.0',
      'X-SALAMI-APP-ID': `${attempt.appId}`,
      'X-SALAMI-ACCOUNT-ID': `${attempt.accountId}`,
      ...signatureHeader(attempt, 'X-SALAMI-SIGNATURE', body),
    },
  };
}

/** Salami Gateway's bare transaction, with no envelope and no event name. */
export const salamiFlat: Format = {
  supports: (type) => type in SALAMI_TRANSACTION_EVENTS,
  eventAliases: aliasesOf(SALAMI_TRANSACTION_EVENTS),
  render,
  retryDelays: [5, 5, 5, 5],
  defaultSecret: 'generated',
};
