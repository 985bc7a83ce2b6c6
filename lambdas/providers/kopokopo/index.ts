import type * as v from 'valibot';
import type { PaymentReport } from '../../domain/report.ts';
import { readBody } from '../../reading/body.ts';
import type { Fields } from '../../reading/fields.ts';
import { Unreadable } from '../../reading/unreadable.ts';
import type { Driver } from '../driver.ts';
import { readConfirmation } from '../mpesa/c2b.ts';
import { isC2b } from '../mpesa/intake.ts';
import { receiptIn } from '../mpesa/values.ts';
import { processed } from '../reports.ts';
import { credential, settingsObject } from '../settings.ts';
import { kopokopoIntake } from './intake.ts';
import { readResult } from './results.ts';
import { AUTHORITY } from './values.ts';
import { readWebhook } from './webhooks.ts';

const settings = settingsObject({ api_key: credential });

export type KopoKopoSettings = v.InferOutput<typeof settings>;

export const kopokopo: Driver<KopoKopoSettings> = {
  ...kopokopoIntake,
  settings,

  read(callback) {
    const body = readBody(callback);
    if (body.has('topic')) return readWebhook(body);
    if (body.has('data')) return readResult(body.object('data'));
    if (isC2b(body)) return processed(readDarajaPayload(body));
    throw new Unreadable('The body is not a Kopo Kopo callback: it has no topic, data or TransID');
  },

  transactionId(callback) {
    const body = readBody(callback);
    const data = body.object('data');
    const attributes = data.object('attributes');
    const resource = (body.has('event') ? body : attributes).object('event').object('resource');
    return (
      receiptIn(body, 'TransID') ??
      receiptIn(resource, 'reference') ??
      receiptIn(attributes, 'transaction_reference') ??
      receiptIn(attributes.object('payment_link'), 'transaction_reference') ??
      data.id('id') ??
      resource.id('id')
    );
  },
};

/** What a subscription sends with `enable_daraja_payload`. */
function readDarajaPayload(body: Fields): PaymentReport {
  const report = readConfirmation(body);
  return { ...report, authority: AUTHORITY.daraja, details: { ...report.details, payment_provider: 'KopoKopo' } };
}
