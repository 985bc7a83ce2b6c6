import { channelByMethod, type Profile } from '../profile.ts';

export const flutterwaveProfile: Profile = {
  label: 'Flutterwave',
  summary: 'Cards, mobile money and transfers',
  handles: 'payments',
  urlToken: false,
  fields: [
    {
      path: 'secret_hash',
      label: 'Secret hash',
      hint: 'Make up a long random text, and give Flutterwave the same one. It is not the secret key.',
      kind: 'secret',
      required: true,
    },
  ],

  registration: ({ callbackUrl }) => [
    {
      title: 'Enter the webhook URL',
      text: "It goes under Settings, Webhooks in Flutterwave's dashboard, with this app's secret hash. Turn on retries there too.",
      urls: [['Webhook URL', callbackUrl]],
    },
    {
      title: 'Use another app and secret hash for tests',
      text: 'Test payments look like real ones, so only the secret hash keeps them out.',
    },
    { title: 'Ask for refund and chargeback notices', text: 'Flutterwave sends them only if you ask its support to.' },
  ],

  paymentProviders: ['Flutterwave'],
  channel: (record) => channelByMethod('flutterwave', record),
};
