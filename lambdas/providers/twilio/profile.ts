import { API_ORIGIN_FIELD, type Profile } from '../profile.ts';

export const twilioProfile: Profile = {
  label: 'Twilio',
  summary: 'Text messages',
  handles: 'messages',
  urlToken: false,
  fields: [
    { path: 'auth_token', label: 'Auth token', kind: 'secret', required: true },
    { path: 'account_sid', label: 'Account SID', hint: 'Needed only to send texts.' },
    { path: 'from', label: 'Sender', hint: 'A number, sender id or messaging service. Needed only to send texts.' },
    { path: 'shared_key', label: 'Shared key', hint: 'Only if a webhook rule signs with one.', kind: 'secret' },
    API_ORIGIN_FIELD,
  ],

  registration: ({ callbackUrl }) => [
    {
      title: 'Incoming messages',
      text: "Enter this as your number's incoming message webhook. Twilio signs the URL, so change nothing in it.",
      urls: [['Webhook URL', callbackUrl]],
    },
    { title: 'Delivery reports', text: 'Enter the same URL as the status callback of your messaging service.' },
  ],

  paymentProviders: [],
};
