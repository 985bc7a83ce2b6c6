import { channelByMethod, type Profile } from '../profile.ts';

export const paystackProfile: Profile = {
  label: 'Paystack',
  summary: 'Cards, mobile money and transfers',
  handles: 'payments',
  urlToken: false,
  fields: [
    {
      path: 'secret_key',
      label: 'Secret key',
      hint: 'Starts with sk_. The gateway uses it only to check signatures.',
      kind: 'secret',
      required: true,
    },
    { path: 'sandbox', label: 'Take test payments', hint: 'Otherwise they are rejected.', kind: 'flag' },
  ],

  registration: ({ callbackUrl }) => [
    {
      title: 'Enter the webhook URL',
      text: "It goes under Settings, API Keys & Webhooks in Paystack's dashboard. It is not the callback URL, where customers return.",
      urls: [['Webhook URL', callbackUrl]],
    },
    { title: 'Use another app for tests', text: 'Test and live mode each have their own key and webhook URL.' },
  ],

  paymentProviders: ['Paystack'],
  channel: (record) => channelByMethod('paystack', record),
};
