import { FOR_TESTING, type Profile } from '../profile.ts';

export const paypalProfile: Profile = {
  label: 'PayPal',
  summary: 'Instant Payment Notification',
  handles: 'payments',
  urlToken: false,
  fields: [
    {
      path: 'receiver_emails',
      label: 'PayPal e-mail addresses',
      hint: "Include the account's primary address. Separate them with commas.",
      kind: 'list',
      required: true,
    },
    { path: 'sandbox', label: "Use PayPal's sandbox", kind: 'flag' },
    { path: 'verify_url', label: 'Verification URL', hint: "Replaces PayPal's own.", kind: 'url', group: FOR_TESTING },
  ],

  registration: ({ callbackUrl }) => [
    { title: 'Open your PayPal account settings', text: 'Go to Instant Payment Notification, and turn it on.' },
    {
      title: 'Enter the notification URL',
      text: 'Or send it as notify_url with each payment.',
      urls: [['Notification URL', callbackUrl]],
    },
    {
      title: 'Make a small payment',
      text: "Messages from PayPal's IPN simulator cannot be verified, and are rejected.",
    },
  ],

  paymentProviders: ['PayPal'],
  channel: () => ({ type: 'wallet', provider: 'paypal', method: 'paypal' }),
};
