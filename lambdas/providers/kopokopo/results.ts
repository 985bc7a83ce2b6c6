import type { PaymentReport } from '../../domain/report.ts';
import type { Details } from '../../domain/transaction.ts';
import { readAmount } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { quoteSafely } from '../../reading/unreadable.ts';
import type { Reading } from '../driver.ts';
import { requiredReceipt } from '../mpesa/values.ts';
import { ignored, processed, unknownWord, vocabulary, wholeReversal } from '../reports.ts';
import { readPaymentLink } from './payment-link.ts';
import { pendingOrFailed, type Result, readPayouts, readSettlement } from './transfers.ts';
import { AUTHORITY, currencyIn, failureIn, merchantDetails, progressOf, statusOf, timeIn } from './values.ts';
import { readEvent, resourceIn, type Source } from './webhooks.ts';

const readerOf = vocabulary<(result: Result) => Reading>({
  incoming_payment: readIncomingPayment,
  send_money: readPayouts,
  payment: readPayouts,
  settlement_transfer: readSettlement,
  reversal: readReversal,
  reversals: readReversal,
  polling: readPolling,
});

const sourceOf = vocabulary<Source>({
  'Buygoods Transaction': 'buygoods',
  'B2b Transaction': 'b2b',
  'External Till to Till Transaction': 'b2b',
  'Merchant to Merchant Transaction': 'm2m',
  'Card Transaction': 'card',
});

/** Kopo Kopo's answer to a request that the merchant made through its API. */
export function readResult(data: Fields): Reading {
  const type = data.requiredCode('type');
  if (type.toLowerCase() === 'payment_link') return readPaymentLink(data);
  const read = readerOf(type);
  if (!read) return unknownWord('data.type', type);
  const attributes = data.object('attributes');
  const word = attributes.requiredCode('status');
  const progress = progressOf(word);
  return progress ? read({ id: data.requiredId('id'), attributes, progress }) : unknownWord('status', word);
}

/** An STK push. The same payment also comes as a webhook, under the same receipt. */
function readIncomingPayment(result: Result): Reading {
  const { id, attributes, progress } = result;
  const event = attributes.object('event');
  const details: Partial<Details> = { ...merchantDetails(attributes), checkout_request_id: id };
  if (progress !== 'done') {
    return processed(
      pendingOrFailed(result, {
        ...details,
        transaction_type: 'PAYMENT_IN',
        type: 'C2B',
        transaction_sub_type: event.text('type'),
        transaction_time: timeIn(attributes, 'initiation_time'),
        ...(progress === 'failed' && failureIn(event)),
      }),
    );
  }

  const word = resourceIn(event).code('status');
  const status = word === null ? 'STATUS_COMPLETED' : statusOf(word);
  if (!status) return unknownWord('status', word ?? '');
  const report = readEvent(event, 'buygoods', status, AUTHORITY.incomingPayment, null);
  return processed({ ...report, ids: { ...report.ids, request: id }, details: { ...report.details, ...details } });
}

function readReversal({ attributes, progress }: Result): Reading {
  const transfer = attributes.object('reversal_bulk_payment');
  const word = transfer.code('status') ?? attributes.requiredCode('status');
  if (progress !== 'done' || statusOf(word) !== 'STATUS_COMPLETED') {
    return ignored(`The reversal has not gone through: its status is ${quoteSafely(word)}`);
  }
  const receipt = requiredReceipt(attributes, 'transaction_reference');
  const currency = currencyIn(transfer);
  const details: Partial<Details> = {
    transaction_type: 'PAYMENT_IN',
    payment_provider: 'KopoKopo',
    amount: readAmount(transfer.value('amount'), currency, 'amount'),
    currency,
    transaction_time: timeIn(transfer, 'origination_time'),
  };
  return processed(wholeReversal({ about: 'payment', ids: { receipt }, status: null, authority: 0, details }, receipt));
}

/** Polling is how a merchant fetches payments whose webhooks it missed. */
function readPolling({ attributes }: Result): Reading {
  const reports = attributes.list('transactions').flatMap((event): PaymentReport[] => {
    const source = sourceOf(event.requiredCode('type'));
    const status = source && statusOf(resourceIn(event).code('status'));
    return source && status ? [readEvent(event, source, status, AUTHORITY.polled, null)] : [];
  });
  return reports.length > 0 ? processed(...reports) : ignored('The polling result lists no payment of a known kind');
}
