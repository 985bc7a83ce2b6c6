import type * as v from 'valibot';
import { readBody } from '../../reading/body.ts';
import type { Fields } from '../../reading/fields.ts';
import { Unreadable } from '../../reading/unreadable.ts';
import type { Driver, Reading } from '../driver.ts';
import { ignored, unknownWord, vocabulary } from '../reports.ts';
import { credential, settingsObject } from '../settings.ts';
import { readCharge } from './charges.ts';
import { flutterwaveIntake } from './intake.ts';
import { isV3Refund, readChargeback, readRefund } from './money-back.ts';
import { readReversedTransfer, readTransfer, transferIdOf } from './transfers.ts';
import { groupIn } from './values.ts';

const settings = settingsObject({ secret_hash: credential });

const readerFor = vocabulary<(data: Fields, body: Fields) => Reading>({
  'charge.completed': readCharge,
  'transfer.completed': readTransfer,
  'transfer.disburse': readTransfer,
  'transfer.reversal': readReversedTransfer,
  'refund.completed': readRefund,
  'chargeback.initiated': (data) => readChargeback(data, 'created', data.text('comment')),
  'chargeback.declined': (data) => readChargeback(data, 'updated', 'declined'),
  'chargeback.accepted': (data) => readChargeback(data, 'closed', 'accepted'),
  'chargeback.lost': (data) => readChargeback(data, 'closed', 'lost'),
});

export const flutterwave: Driver<v.InferOutput<typeof settings>> = {
  ...flutterwaveIntake,
  settings,

  read(callback) {
    const body = readBody(callback);
    const event = eventIn(body);
    if (event === null) return readFlatNotice(body);
    return readerFor(event)?.(body.object('data'), body) ?? unknownWord('event', event);
  },

  transactionId(callback) {
    const body = readBody(callback);
    const event = eventIn(body);
    const data = event === null ? body : body.object('data');
    const transferId = (/^transfer/i.test(event ?? '') ? data : groupIn(body, 'transfer')).id('id');
    return transferId ? transferIdOf(transferId) : (data.id('TransactionId') ?? data.id('charge_id') ?? data.id('id'));
  },
};

/** v3 calls it `event`, and v4 `type`. Null for a notice without that envelope, where `type` means something else. */
const eventIn = (body: Fields): string | null => body.code('event') ?? (body.has('data') ? body.code('type') : null);

/** One account can be sent these older shapes beside the newer ones. */
function readFlatNotice(body: Fields): Reading {
  if (isV3Refund(body)) return readRefund(body);
  if (body.has('txRef')) return readCharge(body, body);
  const transfer = groupIn(body, 'transfer');
  if (transfer.has('id')) return readTransfer(transfer);
  if (body.has('TransactionId', 'CardId'))
    return ignored('A notice about a virtual card is no payment to the merchant');
  const kind = body.code('event.type');
  if (kind !== null) return unknownWord('event.type', kind);
  throw new Unreadable(
    'The body is not a Flutterwave notice: it has no event, type, txRef, transfer or AmountRefunded',
  );
}
