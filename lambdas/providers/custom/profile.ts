import type { Profile } from '../profile.ts';

const publishCommand = (apiUrl: string): string =>
  `curl ${apiUrl}/events \\
  -H "Authorization: Bearer $API_KEY" \\
  -H "Idempotency-Key: order-1001" \\
  -d '{"type": "payment.completed", "data": {"transaction_id": "T1001", "amount": "1500", "currency": "KES"}}'`;

export const customProfile: Profile = {
  label: 'Custom',
  summary: 'Events that your own code publishes',
  handles: 'events',
  urlToken: false,
  fields: [],

  registration: ({ apiUrl }) => [
    { title: 'Create a key', text: 'Your code needs an API key with full access, from the Keys page.' },
    {
      title: 'Publish events',
      text: "They go to this app's webhooks like any other.",
      code: { label: 'Example', text: publishCommand(apiUrl) },
    },
  ],

  paymentProviders: ['Custom'],
};
