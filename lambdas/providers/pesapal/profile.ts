import { FOR_TESTING, type Profile } from '../profile.ts';

/** Null for one of Pesapal's payment methods that is neither a known card nor a known wallet. */
function channelTypeOf(method: string): string | null {
  if (/visa|master|amex|card/i.test(method)) return 'card';
  return /pesa|mtn|airtel|tigo|equitel/i.test(method.replace(/pesapal/i, '')) ? 'mobile_money' : null;
}

export const pesapalProfile: Profile = {
  label: 'Pesapal',
  summary: 'Cards and mobile money, through API 3.0',
  handles: 'payments',
  urlToken: true,
  fields: [
    {
      path: 'consumer_key',
      label: 'Consumer key',
      hint: 'The gateway uses it only to ask Pesapal what became of an order.',
      kind: 'secret',
      required: true,
    },
    { path: 'consumer_secret', label: 'Consumer secret', kind: 'secret', required: true },
    { path: 'sandbox', label: "Use Pesapal's sandbox", kind: 'flag' },
    {
      path: 'api_url',
      label: 'API URL',
      hint: 'Replaces https://pay.pesapal.com/v3. Include the path.',
      kind: 'url',
      group: FOR_TESTING,
    },
  ],

  registration: ({ callbackUrl }) => [
    {
      title: 'Register the IPN URL',
      text: "Send it to Pesapal's RegisterIPN API, with either GET or POST as its type. The answer has an ipn_id.",
      urls: [['IPN URL', callbackUrl]],
    },
    {
      title: 'Name it in every order',
      text: "Send the ipn_id as notification_id. Never use the IPN URL as an order's callback_url: customers see that one.",
    },
  ],

  paymentProviders: ['Pesapal'],
  channel(record) {
    const type = channelTypeOf(record.transaction_sub_type ?? '');
    return { type, provider: 'pesapal', method: type ?? 'pesapal' };
  },
};
