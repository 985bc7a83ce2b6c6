import type { Profile } from '../profile.ts';

export const mtnProfile: Profile = {
  label: 'MTN MoMo',
  summary: 'Collections and disbursements',
  handles: 'payments',
  urlToken: true,
  fields: [],

  registration: ({ callbackUrl }) => [
    {
      title: 'Allow the host',
      text: "Give this as your API user's callback host. MTN calls no other.",
      urls: [['providerCallbackHost', new URL(callbackUrl).hostname]],
    },
    {
      title: 'Send the URL with every request',
      text: "Add a slash and that request's X-Reference-Id to it. The callback has nothing else that names the request.",
      urls: [['X-Callback-Url', callbackUrl]],
    },
    { title: 'Use another app for the sandbox', text: 'Test payments look like real ones.' },
  ],

  paymentProviders: ['MtnMomo'],
  channel: () => ({ type: 'mobile_money', provider: 'mtn', method: 'mtn' }),
};
