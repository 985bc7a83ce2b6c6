import * as v from 'valibot';
import type { PaymentReport } from '../../domain/report.ts';
import { readBody } from '../../reading/body.ts';
import type { Fields } from '../../reading/fields.ts';
import { Unreadable } from '../../reading/unreadable.ts';
import type { Driver } from '../driver.ts';
import { AUTHORIZED, CANCELLED, COMPLETED, FAILED, processed, rejected, unknownWord, vocabulary } from '../reports.ts';
import { credential, flag, settingsObject } from '../settings.ts';
import { paystackIntake } from './intake.ts';
import { readDispute, readRefund } from './money-back.ts';
import { readPayment, readReversedTransfer, readTransfer } from './payments.ts';

const settings = settingsObject({
  secret_key: v.pipe(
    credential,
    v.check((key) => !key.startsWith('pk_'), 'must be the key that starts with sk_, not the public key'),
  ),
  sandbox: flag,
});

const readerFor = vocabulary<(data: Fields, receivedAt: number) => PaymentReport>({
  'charge.success': (data) => readPayment(data, 'charge', COMPLETED),
  'preauthorization.reserve.success': (data) => readPayment(data, 'preauthorization', AUTHORIZED),
  'preauthorization.capture.success': (data) => readPayment(data, 'preauthorization', COMPLETED),
  'preauthorization.release.success': (data) => readPayment(data, 'preauthorization', CANCELLED),
  'refund.pending': (data, at) => readRefund(data, 'STATUS_PENDING', at),
  'refund.processing': (data, at) => readRefund(data, 'STATUS_PENDING', at),
  'refund.needs-attention': (data, at) => readRefund(data, 'STATUS_PENDING', at),
  'refund.processed': (data, at) => readRefund(data, 'STATUS_COMPLETED', at),
  'refund.failed': (data, at) => readRefund(data, 'STATUS_FAILED', at),
  'charge.dispute.create': (data) => readDispute(data, 'created'),
  'charge.dispute.remind': (data) => readDispute(data, 'updated'),
  'charge.dispute.resolve': (data) => readDispute(data, 'closed'),
  'transfer.success': (data) => readTransfer(data, COMPLETED),
  'transfer.failed': (data) => readTransfer(data, FAILED),
  'transfer.reversed': readReversedTransfer,
});

export const paystack: Driver<v.InferOutput<typeof settings>> = {
  ...paystackIntake,
  settings,

  read(callback, { sandbox }) {
    const body = readBody(callback);
    const event = body.code('event');
    if (event === null) throw new Unreadable('The body is not a Paystack event: it has no event');
    const data = body.object('data');
    // integration.is_live is no help: it can be true in a test.
    if (!sandbox && data.code('domain')?.toLowerCase() === 'test')
      return rejected('This is a test event (domain is test), and the app does not have sandbox: true');
    const read = readerFor(event);
    return read ? processed(read(data, callback.receivedAt)) : unknownWord('event', event);
  },

  transactionId(callback) {
    const data = readBody(callback).object('data');
    return (
      data.id('transfer_code') ??
      data.id('transaction_reference') ??
      data.object('transaction').id('reference') ??
      data.id('reference')
    );
  },
};
