import * as v from 'valibot';
import { readBody } from '../../reading/body.ts';
import type { Fields } from '../../reading/fields.ts';
import { Unreadable } from '../../reading/unreadable.ts';
import type { Driver, Reading } from '../driver.ts';
import {
  AUTHORIZED,
  COMPLETED,
  EXPIRED,
  FAILED,
  ignored,
  PENDING,
  rejected,
  unknownWord,
  vocabulary,
} from '../reports.ts';
import { credential, flag, settingsObject } from '../settings.ts';
import { zonedTimeIn } from '../values.ts';
import { stripeIntake } from './intake.ts';
import { readDispute, readRefund } from './money-back.ts';
import {
  readCanceledIntent,
  readCharge,
  readCompletedSession,
  readIntent,
  readSession,
  readSucceededCharge,
} from './payments.ts';
import { readPayout } from './payouts.ts';
import type { StripeEventType } from './profile.ts';
import { booleanIn, relatedIdIn } from './values.ts';

const settings = settingsObject({
  signing_secret: v.pipe(
    credential,
    v.check((key) => !/^[spr]k_/.test(key), "must be the endpoint's, which starts with whsec_, not an API key"),
  ),
  sandbox: flag,
});

type EventReader = (object: Fields, eventTime: string | null) => Reading;

const READERS: Record<StripeEventType, EventReader> = {
  'payment_intent.succeeded': (intent) => readIntent(intent, COMPLETED),
  'payment_intent.amount_capturable_updated': (intent) => readIntent(intent, AUTHORIZED),
  'payment_intent.processing': (intent) => readIntent(intent, PENDING),
  'payment_intent.payment_failed': (intent) => readIntent(intent, FAILED),
  'payment_intent.canceled': readCanceledIntent,
  'charge.succeeded': readSucceededCharge,
  'charge.captured': (charge) => readCharge(charge, COMPLETED),
  'charge.pending': (charge) => readCharge(charge, PENDING),
  'charge.failed': (charge) => readCharge(charge, FAILED),
  'charge.expired': (charge) => readCharge(charge, EXPIRED),
  'checkout.session.completed': readCompletedSession,
  'checkout.session.async_payment_succeeded': (session) => readSession(session, COMPLETED),
  'checkout.session.async_payment_failed': (session) => readSession(session, FAILED),
  'checkout.session.expired': (session) => readSession(session, EXPIRED),
  'refund.created': readRefund,
  'refund.updated': readRefund,
  'refund.failed': readRefund,
  'charge.dispute.created': (dispute, time) => readDispute(dispute, 'created', time),
  'charge.dispute.updated': (dispute, time) => readDispute(dispute, 'updated', time),
  'charge.dispute.closed': (dispute, time) => readDispute(dispute, 'closed', time),
  'payout.created': (payout) => readPayout(payout, PENDING),
  'payout.paid': (payout) => readPayout(payout, COMPLETED),
  'payout.failed': (payout) => readPayout(payout, FAILED),
};

/** Also knows two older events that an endpoint may be subscribed to. */
const readerFor = vocabulary<EventReader>({
  ...READERS,
  'charge.refund.updated': readRefund,
  'charge.refunded': () => ignored('charge.refunded gives only a running total. Refunds are read from refund.* events'),
});

export const stripe: Driver<v.InferOutput<typeof settings>> = {
  ...stripeIntake,
  settings,

  read(callback, { sandbox }) {
    const event = readBody(callback);
    const type = event.code('type');
    if (type === null) throw new Unreadable('The body is not a Stripe event: it has no type');
    if (!sandbox && booleanIn(event, 'livemode') === false)
      return rejected('This is a test event (livemode is false), and the app does not have sandbox: true');
    return readerFor(type)?.(objectIn(event), zonedTimeIn(event, 'created')) ?? unknownWord('type', type);
  },

  transactionId(callback) {
    const object = objectIn(readBody(callback));
    return relatedIdIn(object, 'payment_intent') ?? relatedIdIn(object, 'charge') ?? object.id('id');
  },
};

const objectIn = (event: Fields): Fields => event.object('data').object('object');
