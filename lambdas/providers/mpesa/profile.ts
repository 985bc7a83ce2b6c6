import type { Channel, LabelledUrl, Profile, SettingField } from '../profile.ts';
import { SAFARICOM_ADDRESSES } from './addresses.ts';

export const MPESA_CHANNEL: Channel = { type: 'mobile_money', provider: 'mpesa', method: 'mpesa' };

const fieldsUnder = (prefix: string, group: string, fields: SettingField[]): SettingField[] =>
  fields.map((field) => ({ ...field, path: `${prefix}.${field.path}`, group }));

const VALIDATION_FIELDS = fieldsUnder('validation', 'Accept or refuse payments before they happen', [
  { path: 'min_amount', label: 'Smallest amount' },
  { path: 'max_amount', label: 'Largest amount' },
  { path: 'reference_pattern', label: 'Reference pattern', hint: 'A regular expression, such as ^INV-\\d+$' },
  {
    path: 'url',
    label: 'Validation URL',
    hint: 'Your server has 5 seconds to answer {"accept": true} or false.',
    kind: 'url',
  },
  { path: 'require_expected_payment', label: 'Accept only expected payments', kind: 'flag' },
  { path: 'on_error', label: 'Refuse the payment when a check cannot be made', kind: 'flag', ticked: 'reject' },
  { path: 'reject_codes', label: 'Tell the payer why it was refused', kind: 'flag', ticked: 'daraja' },
]);

const DARAJA_FIELDS = fieldsUnder('daraja', 'Send payment prompts, and find payments whose callback never came', [
  {
    path: 'consumer_key',
    label: 'Consumer key',
    hint: "Create a Daraja app for the gateway alone: each new token ends the last one, even another program's.",
    kind: 'secret',
    required: true,
  },
  { path: 'consumer_secret', label: 'Consumer secret', kind: 'secret', required: true },
  {
    path: 'shortcode',
    label: 'Shortcode',
    hint: "The paybill, or a till's store number. Clear this whole section to stop calling M-Pesa.",
    required: true,
  },
  { path: 'passkey', label: 'Passkey', hint: 'Needed for payment prompts (STK push).', kind: 'secret' },
  { path: 'till', label: 'Till number', hint: 'Only if customers pay a till.' },
  {
    path: 'query_after',
    label: 'Seconds before asking about a prompt',
    hint: 'Applies when its callback has not come. The default is 60.',
    kind: 'number',
  },
  {
    path: 'pull_every',
    label: 'Seconds between checks for missed payments',
    hint: 'At least 60. Safaricom must have enabled Pull Transactions for the shortcode.',
    kind: 'number',
  },
  { path: 'sandbox', label: "Use Daraja's sandbox", kind: 'flag' },
  { path: 'api_url', label: 'API origin', hint: 'For testing. Replaces the real API.', kind: 'url' },
]);

const RESULT_APIS = { b2c: 'B2C', b2b: 'B2B', reversal: 'Reversal', status: 'Status', balance: 'Balance' };

const resultUrls = (callbackUrl: string): LabelledUrl[] =>
  Object.entries(RESULT_APIS).flatMap(([api, label]): LabelledUrl[] => [
    [`${label}: ResultURL`, `${callbackUrl}/${api}-result`],
    [`${label}: QueueTimeOutURL`, `${callbackUrl}/${api}-timeout`],
  ]);

export const mpesaProfile: Profile = {
  label: 'M-Pesa',
  summary: 'Paybill, till, STK push and payouts',
  handles: 'payments',
  urlToken: true,
  newUrlsWarning:
    "A live shortcode's URLs can be registered only once. Daraja takes new URLs only after two of your M-Pesa " +
    'operators have deleted the old ones in its portal, so keep the old URLs working long enough for that.',
  addressList: { name: 'safaricom', ranges: SAFARICOM_ADDRESSES },
  fields: [
    {
      path: 'shortcodes',
      label: 'Paybill or store numbers',
      hint: 'Separate them with commas. Payments to any other number are rejected.',
      kind: 'list',
    },
    ...VALIDATION_FIELDS,
    ...DARAJA_FIELDS,
    {
      path: 'merge_window',
      label: 'Seconds to wait for the second callback',
      hint: 'M-Pesa sends the phone and the reference separately. Wait up to 30 seconds to get both in one webhook.',
      kind: 'number',
      group: 'Send the phone and the reference together',
    },
  ],

  registration: ({ callbackUrl, validationUrl }) => [
    {
      title: 'Paybill and till payments',
      text: "Give these two to Daraja's C2B Register URL API. Validation stays off until Safaricom enables it for your shortcode.",
      urls: [
        ['ConfirmationURL', `${callbackUrl}/confirmation`],
        ['ValidationURL', validationUrl],
      ],
    },
    {
      title: 'STK push',
      text: 'Send this with every request of your own. Prompts that the gateway sends need nothing.',
      urls: [['CallBackURL', callbackUrl]],
    },
    {
      title: 'Payouts, reversals and queries',
      text: 'Send the matching pair with every request.',
      moreUrls: resultUrls(callbackUrl),
    },
  ],

  kenyanPhones: true,
  paymentProviders: ['MpesaKeExpress', 'MpesaKeC2B', 'MpesaKeB2C', 'MpesaKeB2B'],
  // A failed payout may not show which of M-Pesa's APIs it went through.
  recognisesRecord: (record) => record.provider_details?.conversation_id !== undefined,
  channel: () => MPESA_CHANNEL,
};
