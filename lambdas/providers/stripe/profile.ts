import { channelByMethod, type Profile } from '../profile.ts';

/** The events to subscribe to. The driver has a reader for each. */
export const STRIPE_EVENT_TYPES = [
  'checkout.session.completed',
  'checkout.session.async_payment_succeeded',
  'checkout.session.async_payment_failed',
  'checkout.session.expired',
  'payment_intent.succeeded',
  'payment_intent.amount_capturable_updated',
  'payment_intent.processing',
  'payment_intent.payment_failed',
  'payment_intent.canceled',
  'charge.succeeded',
  'charge.captured',
  'charge.pending',
  'charge.failed',
  'charge.expired',
  'charge.dispute.created',
  'charge.dispute.updated',
  'charge.dispute.closed',
  'refund.created',
  'refund.updated',
  'refund.failed',
  'payout.created',
  'payout.paid',
  'payout.failed',
] as const;

export type StripeEventType = (typeof STRIPE_EVENT_TYPES)[number];

export const stripeProfile: Profile = {
  label: 'Stripe',
  summary: 'Cards, Checkout, refunds and disputes',
  handles: 'payments',
  urlToken: false,
  fields: [
    {
      path: 'signing_secret',
      label: 'Signing secret',
      hint: 'Starts with whsec_. Stripe shows it only once it has your URL, so enter a long random text until then.',
      kind: 'secret',
      required: true,
    },
    { path: 'sandbox', label: 'Take test payments', hint: 'Otherwise they are rejected.', kind: 'flag' },
  ],

  registration: ({ callbackUrl }) => [
    {
      title: 'Add a webhook endpoint',
      text: "Do this under Webhooks in Stripe's dashboard. Choose API version 2025-03-31.basil or later, with snapshot events.",
      urls: [['Endpoint URL', callbackUrl]],
    },
    {
      title: 'Select these events',
      text: 'The gateway ignores any other.',
      code: { label: 'Events', text: STRIPE_EVENT_TYPES.join('\n') },
    },
    {
      title: 'Save the signing secret',
      text: "Edit this app, and enter the endpoint's signing secret. Events that were rejected before that can be reprocessed.",
    },
  ],

  paymentProviders: ['Stripe'],
  channel: (record) => channelByMethod('stripe', record),
};
