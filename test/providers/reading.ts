import { DRIVERS } from '../../lambdas/providers/registry/drivers.ts';
import { Unreadable } from '../../lambdas/reading/unreadable.ts';
import { CALLBACK_CASES, EVENT_CASES } from '../fixtures/callbacks.ts';

export const SETTINGS = {
  mpesa: {},
  paypal: { receiver_emails: ['shop@example.com'], sandbox: true },
  kopokopo: { api_key: 'kopokopo-key' },
  stripe: { signing_secret: 'whsec_c3RyaXBlLXNlY3JldA', sandbox: true },
  paystack: { secret_key: 'sk_paystack', sandbox: true },
  flutterwave: { secret_hash: 'flutterwave-hash' },
  mtn: {},
  pesapal: { consumer_key: 'pesapal-key', consumer_secret: 'pesapal-secret' },
  africastalking: {},
  twilio: { auth_token: 'twilio-token' },
};

export function inbound(body, rest = {}) {
  const bytes = Buffer.from(typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body));
  const url = 'https://pay.example.com/api/sms/7/callback';
  return { action: '', contentType: null, url, headers: {}, receivedAt: 0, ...rest, body: bytes };
}

/** A Pesapal record comes from the answer to a status call, so tests that vary a body vary that answer. */
const pesapalAnswering = (body) => inbound({ OrderTrackingId: 'order-1' }, { answer: inbound(body).body.toString() });

/** What the driver makes of a body, with `Unreadable` as one more outcome. Any other error fails the test. */
export function read(provider, body, { settings = SETTINGS[provider], ...rest } = {}) {
  try {
    const callback = provider === 'pesapal' && !rest.answer ? pesapalAnswering(body) : inbound(body, rest);
    return DRIVERS[provider].read(callback, settings);
  } catch (error) {
    if (error instanceof Unreadable) return { status: 'unreadable', reason: error.message };
    throw error;
  }
}

export function onlyReport(reading) {
  if (reading.reports?.length !== 1) throw new Error(`Expected one report, got ${JSON.stringify(reading)}`);
  return reading.reports[0];
}

export const form = (fields) =>
  new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined)).toString();

/** Every fixture request that reaches a driver's `read`. */
export const SAMPLES = [...CALLBACK_CASES, ...EVENT_CASES]
  .flatMap(({ name, provider, action = '', requests }) =>
    requests.map(({ answer, ...request }, index) => ({
      name: `${name} #${index + 1}`,
      provider,
      action,
      ...request,
      body: answer ?? request.body,
    })),
  )
  .filter(({ action }) => action !== 'validation');

export const sample = (name, number = 1) => SAMPLES.find((found) => found.name === `${name} #${number}`).body;

export const isJson = (body) => body.startsWith('{');

/** Rebuilds a JSON value with each of its leaves changed. */
export function mapLeaves(value, change, key = '') {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change, key));
  if (value === null || typeof value !== 'object') return change(value, key);
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, mapLeaves(item, change, name)]));
}
