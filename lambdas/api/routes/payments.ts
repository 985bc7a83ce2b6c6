import * as v from 'valibot';
import type { App } from '../../domain/app.ts';
import type { PaymentTarget } from '../../domain/delivery.ts';
import { announce, EXPECTED_STATUSES, type ExpectedPayment } from '../../domain/expected-payment.ts';
import { digest, randomHex } from '../../domain/ids.ts';
import { DAY, HOUR, SECOND } from '../../domain/time.ts';
import { redactUrl } from '../../domain/url.ts';
import { formatOf } from '../../formats/index.ts';
import { seal } from '../../platform/crypto.ts';
import { driverOf } from '../../providers/of-app.ts';
import { readKenyanPhone } from '../../reading/phone.ts';
import { changeApp } from '../../store/apps.ts';
import { nextRecordId } from '../../store/counters.ts';
import {
  changeExpected,
  createExpected,
  findExpected,
  getExpected,
  listExpected,
  positionOfExpected,
} from '../../store/expected-payments.ts';
import { pageOf } from '../../store/pages.ts';
import { enqueueBestEffort } from '../enqueue.ts';
import { ApiError, invalidField, orNotFound } from '../errors.ts';
import { amount, amountIn, currency, format, label, metadata, reference, url, wholeNumber } from '../fields.ts';
import { listOf, pageRequest, paging, renderPage } from '../lists.ts';
import { ownApp, requireOwned } from '../owned.ts';
import { type Request, route } from '../route.ts';
import { requireAlive, requireAllowed } from '../urls.ts';
import { paymentSchema, paymentView } from '../views/payment.ts';

const paymentFields = v.strictObject({
  amount: v.optional(amount),
  currency: v.optional(currency),
  details: v.optional(v.strictObject({ amount, currency })),
  payment_type: v.optional(
    v.pipe(v.string(), v.description("Ignored. It is accepted because Snippe's requests have it")),
  ),
  reference: v.nullish(label(256)),
  checkout_request_id: v.nullish(label(128)),
  phone_number: v.nullish(label(32)),
  metadata: v.nullish(metadata),
  webhook_url: v.nullish(url),
  format: v.nullish(format),
  check_url: v.optional(v.boolean()),
  expires_in: v.optional(wholeNumber(1, (30 * DAY) / SECOND), HOUR / SECOND),
});

type Given = v.InferOutput<typeof paymentFields>;

function moneyOf({ amount, currency, details }: Given): Pick<ExpectedPayment, 'amount' | 'currency'> {
  if (details && (amount ?? currency) !== undefined)
    throw invalidField('details', 'replaces amount and currency, so give one or the other');
  if (details)
    return { amount: amountIn(details.currency, details.amount, 'details.amount'), currency: details.currency };
  if (amount === undefined || currency === undefined)
    throw invalidField(amount === undefined ? 'amount' : 'currency', 'is required');
  return { amount: amountIn(currency, amount, 'amount'), currency };
}

async function targetOf(
  app: App,
  id: string,
  { webhook_url: url, format: asked, check_url }: Given,
): Promise<PaymentTarget | null> {
  if (!url) return null;
  const format = asked ?? app.defaultFormat ?? 'standard';
  const { checksUrl, secretUrl = false } = formatOf(format);
  await requireAllowed(url, 'webhook_url');
  if (check_url ?? checksUrl) await requireAlive(url, 'webhook_url');
  return { kind: 'payment', id, format, url: await seal(url, `payment/${id}`), shownUrl: redactUrl(url, secretUrl) };
}

async function newPayment(app: App, id: string, given: Given): Promise<ExpectedPayment> {
  const money = moneyOf(given);
  const phone = given.phone_number ? readKenyanPhone(given.phone_number) : null;
  if (given.phone_number && !phone) throw invalidField('phone_number', 'must be a phone number with its country code');
  const target = await targetOf(app, id, given);
  const now = Date.now();
  const payment: ExpectedPayment = {
    id,
    appId: app.id,
    recordId: await nextRecordId(),
    ...money,
    reference: given.reference ?? null,
    checkoutRequestId: given.checkout_request_id ?? null,
    phone,
    metadata: given.metadata ?? null,
    target,
    status: 'pending',
    claimedBy: null,
    transactionId: null,
    owed: [],
    dueAt: null,
    createdAt: now,
    updatedAt: now,
    expiresAt: now + given.expires_in * SECOND,
  };
  return announce(payment, 'pending', now);
}

/** A request that is repeated under its key gets the payment that the first one made. */
async function createOnce(payment: ExpectedPayment): Promise<ExpectedPayment> {
  if (await createExpected(payment)) return payment;
  const first = orNotFound(await getExpected(payment.id), 'payment');
  const fields = ['amount', 'currency', 'reference', 'checkoutRequestId'] as const;
  if (fields.some((field) => first[field] !== payment[field]))
    throw invalidField('Idempotency-Key', 'has been used for another payment');
  return first;
}

const ownPayment = async ({ caller, params }: Request<unknown, unknown>): Promise<ExpectedPayment> =>
  requireOwned(caller, await getExpected(params.id ?? ''), 'payment');

export const paymentRoutes = [
  route({
    name: 'createPayment',
    summary: 'Say which payment you expect',
    method: 'POST',
    path: '/apps/{id}/payments',
    body: paymentFields,
    idempotent: true,
    status: 201,
    reply: paymentSchema,
    async handle(request) {
      const app = await ownApp(request);
      if (driverOf(app).route === 'sms') throw new ApiError(422, `A ${app.provider} app takes no payments`);
      const id = `pi_${digest(app.id, request.idempotencyKey ?? randomHex(12))}`;
      const wanted = await newPayment(app, id, request.body);
      if (!app.expectsPayments) await changeApp(app.id, (current) => ({ ...current, expectsPayments: true }));
      const payment = await createOnce(wanted);
      await enqueueBestEffort('match', { kind: 'expected-payment', id }, app.id);
      return paymentView(payment);
    },
  }),
  route({
    name: 'listPayments',
    summary: "List an app's expected payments",
    method: 'GET',
    path: '/apps/{id}/payments',
    query: v.strictObject({ ...paging, status: v.optional(v.picklist(EXPECTED_STATUSES)), reference }),
    reply: listOf(paymentSchema),
    async handle(request) {
      const { query } = request;
      const app = await ownApp(request);
      const named = query.reference && (await findExpected(app.id, { reference: query.reference }));
      const page = named
        ? pageOf(
            named.filter(({ status }) => status === (query.status ?? status)),
            positionOfExpected,
            pageRequest(query),
          )
        : await listExpected(app.id, query.status, pageRequest(query));
      return renderPage(page, positionOfExpected, paymentView);
    },
  }),
  route({
    name: 'getPayment',
    summary: 'Show an expected payment',
    method: 'GET',
    path: '/payments/{id}',
    reply: paymentSchema,
    handle: async (request) => paymentView(await ownPayment(request)),
  }),
  route({
    name: 'cancelPayment',
    summary: 'Cancel an expected payment',
    method: 'POST',
    path: '/payments/{id}/cancel',
    reply: paymentSchema,
    async handle(request) {
      const { id, appId } = await ownPayment(request);
      const payment = await changeExpected(id, (current) => {
        if (current.status === 'pending' || current.status === 'failed')
          return announce(current, 'cancelled', Date.now());
        if (current.status === 'cancelled') return current;
        throw new ApiError(422, `The payment is ${current.status}, and cannot be cancelled`);
      });
      await enqueueBestEffort('match', { kind: 'expected-payment', id }, appId);
      return paymentView(orNotFound(payment, 'payment'));
    },
  }),
];
