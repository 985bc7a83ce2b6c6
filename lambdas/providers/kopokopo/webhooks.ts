import type { PaymentReport } from '../../domain/report.ts';
import type { Details, Status } from '../../domain/transaction.ts';
import { readAmount } from '../../reading/amount.ts';
import { type Fields, throwMissing } from '../../reading/fields.ts';
import { readMaskedPhone } from '../../reading/phone.ts';
import type { Reading } from '../driver.ts';
import { readAccount, receiptIn } from '../mpesa/values.ts';
import { ignored, processed, providerDetails, unknownWord, vocabulary, wholeReversal } from '../reports.ts';
import { AUTHORITY, currencyIn, statusOf, timeIn } from './values.ts';

export type Source = 'buygoods' | 'b2b' | 'm2m' | 'card' | 'settlement';

const topicOf = vocabulary<[Source, Status]>({
  buygoods_transaction_received: ['buygoods', 'STATUS_COMPLETED'],
  buygoods_transaction_reversed: ['buygoods', 'STATUS_REVERSED'],
  b2b_transaction_received: ['b2b', 'STATUS_COMPLETED'],
  b2b_transaction_reversed: ['b2b', 'STATUS_REVERSED'],
  m2m_transaction_received: ['m2m', 'STATUS_COMPLETED'],
  card_transaction_received: ['card', 'STATUS_COMPLETED'],
  card_transaction_voided: ['card', 'STATUS_REVERSED'],
  card_transaction_reversed: ['card', 'STATUS_REVERSED'],
  settlement_transfer_completed: ['settlement', 'STATUS_COMPLETED'],
});

export function readWebhook(body: Fields): Reading {
  const topic = body.requiredCode('topic');
  if (topic.toLowerCase() === 'customer_created') return ignored('A new customer is not a payment');
  const [source, announced] = topicOf(topic) ?? [];
  if (!source || !announced) return unknownWord('topic', topic);

  const event = body.object('event');
  const word = resourceIn(event).code('status');
  const stated = word === null ? announced : statusOf(word);
  if (!stated) return unknownWord('status', word ?? '');
  if (announced === 'STATUS_REVERSED' && (stated === 'STATUS_PENDING' || stated === 'STATUS_FAILED')) {
    return ignored('The reversal has not gone through');
  }
  const status = announced === 'STATUS_REVERSED' ? announced : stated;
  return processed(readEvent(event, source, status, AUTHORITY.webhook, timeIn(body, 'created_at')));
}

export function resourceIn(event: Fields): Fields {
  const resource = event.object('resource');
  return resource.entries.length > 0 ? resource : throwMissing('event.resource');
}

/** Reads the `{type, resource}` object that webhooks, STK results and polling results all have. */
export function readEvent(
  event: Fields,
  source: Source,
  status: Status,
  authority: number,
  sentAt: string | null,
): PaymentReport {
  const resource = resourceIn(event);
  // Settlements and payments between merchants have no M-Pesa receipt.
  const receipt = receiptIn(resource, 'reference') ?? resource.requiredId('id');
  const currency = currencyIn(resource);
  const report: PaymentReport = {
    about: 'payment',
    ids: { receipt },
    status,
    authority,
    details: {
      ...(source === 'settlement' ? settlementDetails(resource) : saleDetails(resource, source)),
      transaction_sub_type: event.text('type'),
      payment_provider: 'KopoKopo',
      amount: readAmount(resource.value('amount'), currency, 'amount'),
      currency,
      failure_code: status === 'STATUS_FAILED' ? 'failed' : null,
      transaction_time: timeIn(resource, 'origination_time') ?? sentAt,
    },
  };
  return status === 'STATUS_REVERSED' ? wholeReversal(report, receipt) : report;
}

function saleDetails(resource: Fields, source: Source): Partial<Details> {
  const sender = readAccount(resource.detail('sender_phone_number'));
  const hidden = sender.masked ?? readMaskedPhone(resource.detail('hashed_sender_phone'));
  return {
    transaction_type: 'PAYMENT_IN',
    type: source === 'b2b' || source === 'm2m' ? 'B2B' : 'C2B',
    payer_account: sender.account ?? resource.text('sending_till'),
    payer_account_masked: sender.account ? null : (hidden ?? readMaskedPhone(resource.detail('customer_cc_number'))),
    payer_name:
      resource.fullName('sender_first_name', 'sender_middle_name', 'sender_last_name') ??
      resource.fullName('sending_merchant'),
    payee_account: resource.text('till_number'),
    provider_details: providerDetails({
      system: resource.text('system'),
      payment_method: source === 'card' ? 'card' : 'mobile_money',
    }),
  };
}

function settlementDetails(resource: Fields): Partial<Details> {
  const destination = resource.object('destination');
  const account = destination.object('resource');
  const bankAccount = account.text('account_number');
  const wallet = readAccount(account.detail('phone_number')).account;
  return {
    transaction_type: 'PAYMENT_NEUTRAL',
    payee_account: bankAccount ?? wallet,
    payee_name: account.fullName('account_name') ?? account.fullName('first_name', 'last_name'),
    provider_details: providerDetails({ payment_method: bankAccount ? 'bank' : wallet && 'mobile_money' }),
  };
}
