import { MINUTE } from '../../domain/time.ts';
import { NAIROBI } from '../../reading/time.ts';
import { type Facts, randomDigits, randomHex, randomText, type SimulatedCallback } from '../simulator.ts';

export const PROCESSED = 'The service request is processed successfully.';

export const newReceipt = (): string => `SIM${randomText(7)}`;

/** `2026-03-15T14:30:00`, without a zone. */
export const nairobiTime = (): string => new Date(Date.now() + NAIROBI * MINUTE).toISOString().slice(0, 19);

export const compactTime = (): string => nairobiTime().replace(/\D/g, '');

/** `15.03.2026 14:30:00` */
export const dottedTime = (): string => nairobiTime().replace(/(\d+)-(\d+)-(\d+)T/, '$3.$2.$1 ');

export const checkoutId = ({ requestId }: Facts): string => requestId ?? `ws_CO_${compactTime()}${randomDigits(12)}`;

export const customer = ({ phone, firstName, lastName }: Facts): string => `${phone} - ${firstName} ${lastName}`.trim();
export const business = ({ shortcode }: Facts): string => `${shortcode} - MWANGAZA TRADERS`;

const originatorId = (): string => `${randomDigits(5)}-${randomDigits(8)}-1`;

export function stk(checkout: string, code: number, description: string, items?: object[]): SimulatedCallback {
  const stkCallback = {
    MerchantRequestID: originatorId(),
    CheckoutRequestID: checkout,
    ResultCode: code,
    ResultDesc: description,
    CallbackMetadata: items && { Item: items },
  };
  return { label: 'STK result', body: { Body: { stkCallback } } };
}

export const stkPaid = (facts: Facts, receipt: string): SimulatedCallback =>
  stk(checkoutId(facts), 0, PROCESSED, [
    { Name: 'Amount', Value: Number(facts.amount) },
    { Name: 'MpesaReceiptNumber', Value: receipt },
    { Name: 'Balance' },
    { Name: 'TransactionDate', Value: Number(compactTime()) },
    { Name: 'PhoneNumber', Value: Number(facts.phone) },
  ]);

/** As version 2 of the API sends it, with the phone masked. */
export const c2b = (facts: Facts, receipt: string, action = 'confirmation', changes = {}): SimulatedCallback => ({
  label: `C2B ${action}`,
  action,
  ...(action === 'validation' && { isAccepted: (reply) => /"ResultCode":"?0"?[,}]/.test(reply) }),
  body: {
    TransactionType: 'Pay Bill',
    TransID: receipt,
    TransTime: compactTime(),
    TransAmount: facts.amount,
    BusinessShortCode: facts.shortcode,
    BillRefNumber: facts.reference,
    InvoiceNumber: '',
    OrgAccountBalance: action === 'validation' ? '' : '49197.00',
    ThirdPartyTransID: '',
    MSISDN: `${facts.phone.slice(0, 4)} ***** ${facts.phone.slice(-3)}`,
    FirstName: facts.firstName,
    MiddleName: '',
    LastName: facts.lastName,
    ...changes,
  },
});

export interface Conversation {
  OriginatorConversationID: string;
  ConversationID: string;
}

/** A given request id also fixes the originator's, so that two runs can report on the same payout. */
export const conversation = (requestId?: string): Conversation => ({
  OriginatorConversationID: requestId ? `sim-${requestId}` : originatorId(),
  ConversationID: requestId ?? `AG_${compactTime().slice(0, 8)}_${randomHex(20)}`,
});

const keyValues = (values: object): object[] => Object.entries(values).map(([Key, Value]) => ({ Key, Value }));

/** The envelope that B2C, B2B, reversal, status and balance share. */
export function result(
  action: string,
  fields: Conversation & Record<string, unknown>,
  parameters?: object,
  references = {},
): SimulatedCallback {
  const items = keyValues({ ...references, QueueTimeoutURL: 'https://example.com/queue-timeout' });
  const Result = {
    ResultType: 0,
    ResultCode: 0,
    ResultDesc: PROCESSED,
    ...fields,
    ResultParameters: parameters && { ResultParameter: keyValues(parameters) },
    // A single item comes as an object.
    ReferenceData: { ReferenceItem: items.length === 1 ? items[0] : items },
  };
  return { label: action.replace('-', ' ').replace(/^b2./, (api) => api.toUpperCase()), action, body: { Result } };
}
