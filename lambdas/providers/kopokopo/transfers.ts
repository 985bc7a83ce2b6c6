import type { PaymentReport } from '../../domain/report.ts';
import type { Details, Status } from '../../domain/transaction.ts';
import { readAmount, readAmountIfGiven, sumOf } from '../../reading/amount.ts';
import { type Fields, throwMissing } from '../../reading/fields.ts';
import { readKenyanPhone } from '../../reading/phone.ts';
import type { Reading } from '../driver.ts';
import { receiptIn } from '../mpesa/values.ts';
import { processed, providerDetails, unknownWord, wholeReversal } from '../reports.ts';
import { AUTHORITY, currencyIn, failureIn, merchantDetails, statusOf, timeIn } from './values.ts';

export interface Result {
  id: string;
  attributes: Fields;
  progress: 'waiting' | 'done' | 'failed';
}

/** Reports a request that is still pending or has failed. It has no receipt, so it is recorded under its own id. */
export function pendingOrFailed({ id, progress }: Result, details: Partial<Details>): PaymentReport {
  return {
    about: 'payment',
    ids: { request: id },
    status: progress === 'failed' ? 'STATUS_FAILED' : 'STATUS_PENDING',
    authority: AUTHORITY.transfer,
    details: { payment_provider: 'KopoKopo', ...details },
  };
}

/** One request can pay several people, and each disbursement succeeds or fails by itself. */
export function readPayouts(result: Result): Reading {
  const disbursements = disbursementsIn(result.attributes);
  const [first] = disbursements;
  if (!first) return processed(withoutDisbursements(result, 'PAYMENT_OUT'));
  if (!disbursements.some((item) => statusOf(item.code('status')))) {
    return unknownWord('status', first.requiredCode('status'));
  }
  const shared = requestDetails(result.attributes);
  return processed(...disbursements.map((item, index) => readDisbursement(result.id, shared, item, index)));
}

/** Money moved to the merchant's own bank or wallet, in as many parts as the bank's limits need. */
export function readSettlement(result: Result): Reading {
  const parts = disbursementsIn(result.attributes);
  if (parts.length === 0) return processed(withoutDisbursements(result, 'PAYMENT_NEUTRAL'));
  const unknown = parts.find((part) => !statusOf(part.code('status')));
  if (unknown) return unknownWord('status', unknown.requiredCode('status'));

  const currency = requestCurrency(result.attributes);
  const amounts = parts.map((part) => readAmount(part.value('amount'), currency, 'amount'));
  const all = (status: Status): boolean => parts.every((part) => statusOf(part.code('status')) === status);
  const report = pendingOrFailed(result, {
    ...requestDetails(result.attributes),
    transaction_type: 'PAYMENT_NEUTRAL',
    amount: sumOf(amounts, currency, 'amount'),
  });
  const status = (['STATUS_COMPLETED', 'STATUS_FAILED'] as const).find(all) ?? 'STATUS_PENDING';
  // A settlement's webhook records this id as a receipt. Giving it as both kinds of id joins the two.
  return processed({ ...report, ids: { receipt: result.id, request: result.id }, status });
}

const disbursementsIn = (attributes: Fields): Fields[] =>
  attributes.list('transfer_batches').flatMap((batch) => batch.list('disbursements'));

/** Older results have `amount: {currency, value}`. */
const requestCurrency = (attributes: Fields): string =>
  currencyIn(attributes.has('currency') ? attributes : attributes.object('amount'));

type RequestDetails = Partial<Details> & { currency: string };

function requestDetails(attributes: Fields): RequestDetails {
  return {
    ...merchantDetails(attributes),
    currency: requestCurrency(attributes),
    payer_account: attributes.text('source_identifier'),
    transaction_time: timeIn(attributes, 'created_at'),
  };
}

function withoutDisbursements(result: Result, direction: Details['transaction_type']): PaymentReport {
  const { attributes, progress } = result;
  if (progress === 'done') throwMissing('transfer_batches');
  return pendingOrFailed(result, {
    ...requestDetails(attributes),
    transaction_type: direction,
    amount: readAmountIfGiven(attributes.object('amount').value('value'), requestCurrency(attributes), 'amount.value'),
    ...(progress === 'failed' && failureIn(attributes)),
  });
}

function readDisbursement(id: string, shared: RequestDetails, item: Fields, index: number): PaymentReport {
  const known = statusOf(item.code('status'));
  // One unknown status must not lose the other payouts, so it stays visible on a pending record.
  const status = known ?? 'STATUS_PENDING';
  // The first disbursement takes the request's id, so that it completes the request's pending record.
  const request = index === 0 ? id : `${id}-${index + 1}`;
  const receipt = status === 'STATUS_FAILED' ? null : receiptIn(item, 'transaction_reference');
  const destination = item.text('destination_type') ?? '';
  const report: PaymentReport = {
    about: 'payment',
    ids: { receipt, request },
    status,
    authority: AUTHORITY.transfer,
    details: {
      ...shared,
      transaction_type: /^merchant[ _](?:wallet|bank)/i.test(destination) ? 'PAYMENT_NEUTRAL' : 'PAYMENT_OUT',
      type: /^mobile/i.test(destination) ? 'B2C' : /till|paybill/i.test(destination) ? 'B2B' : null,
      transaction_sub_type: destination || null,
      payment_provider: 'KopoKopo',
      amount: readAmount(item.value('amount'), shared.currency, 'amount'),
      payee_account:
        readKenyanPhone(item.detail('phone_number')) ??
        item.text('till_number') ??
        item.text('paybill_number') ??
        item.text('account_number'),
      payee_name: item.fullName('account_name'),
      ...(status === 'STATUS_FAILED' && failureIn(item)),
      provider_details: providerDetails({
        request_id: id,
        payment_method: /bank/i.test(destination) ? 'bank' : 'mobile_money',
        unknown_status: known ? null : item.text('status'),
      }),
      transaction_time: timeIn(item, 'origination_time') ?? shared.transaction_time ?? null,
    },
  };
  return status === 'STATUS_REVERSED' ? wholeReversal(report, request) : report;
}
