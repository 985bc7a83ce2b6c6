import { readBody } from '../../reading/body.ts';
import { Fields } from '../../reading/fields.ts';
import { parseForm } from '../../reading/form.ts';
import { orNull } from '../../reading/unreadable.ts';
import { type Inbound, type Intake, jsonReply } from '../intake.ts';

export const TRACKING_ID = 'OrderTrackingId';

/** An IPN's fields: from the body of a POST, or else from the query. Empty if it has neither. */
export function ipnFieldsOf(callback: Inbound): Fields {
  const body = orNull(() => readBody(callback));
  if (body?.has(TRACKING_ID)) return body;
  const [, query = ''] = /\?(.*)/s.exec(callback.url) ?? [];
  return new Fields(parseForm(Buffer.from(query), null));
}

/** Pesapal signs nothing. The URL token admits an IPN, and the driver's status call says what has happened. */
export const pesapalIntake: Intake = {
  route: 'pay',
  recognises: (callback) => ipnFieldsOf(callback).has(TRACKING_ID),

  acknowledge(callback) {
    const ipn = ipnFieldsOf(callback);
    return jsonReply({
      orderNotificationType: ipn.text('OrderNotificationType'),
      orderTrackingId: ipn.text(TRACKING_ID),
      orderMerchantReference: ipn.text('OrderMerchantReference'),
      status: 200,
    });
  },
};
