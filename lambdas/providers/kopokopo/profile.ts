import { MPESA_CHANNEL } from '../mpesa/profile.ts';
import { channelByMethod, type Profile } from '../profile.ts';

export const kopokopoProfile: Profile = {
  label: 'Kopo Kopo',
  summary: 'Till payments and transfers',
  handles: 'payments',
  urlToken: false,
  fields: [{ path: 'api_key', label: 'API key', hint: 'Not the client secret.', kind: 'secret', required: true }],

  registration: ({ callbackUrl }) => [
    {
      title: 'Subscribe to events',
      text: 'Create a webhook subscription for each event type, with this URL.',
      urls: [['Callback URL', callbackUrl]],
    },
    {
      title: 'Use it in your requests too',
      text: 'Give the same URL as the callback of STK, send-money, reversal and polling requests.',
    },
  ],

  kenyanPhones: true,
  paymentProviders: ['KopoKopo'],
  channel(record) {
    const channel = channelByMethod('kopokopo', record);
    return channel.type === 'mobile_money' ? MPESA_CHANNEL : channel;
  },
};
