import { API_ORIGIN_FIELD, type Profile } from '../profile.ts';

export const africastalkingProfile: Profile = {
  label: "Africa's Talking",
  summary: 'Text messages',
  handles: 'messages',
  urlToken: true,
  fields: [
    { path: 'username', label: 'Username', hint: 'Needed only to send texts.' },
    { path: 'api_key', label: 'API key', hint: 'Needed only to send texts.', kind: 'secret' },
    { path: 'from', label: 'Shortcode or sender id' },
    API_ORIGIN_FIELD,
  ],

  registration: ({ callbackUrl }) => [
    {
      title: 'Incoming messages',
      text: "Enter this among the SMS callback URLs of your Africa's Talking account.",
      urls: [['Callback URL', callbackUrl]],
    },
    { title: 'Delivery reports', text: 'Enter the same URL for those.' },
  ],

  paymentProviders: [],
};
