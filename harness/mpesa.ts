/** Callbacks in M-Pesa's shapes, with invented people. */

let serial = 0;

export const receipt = () => `UT${String(++serial).padStart(7, '0')}A`;

export const c2b = (fields: Record<string, unknown> = {}) => ({
  TransactionType: 'Pay Bill',
  TransID: receipt(),
  TransTime: '20260315143000',
  TransAmount: '1500.00',
  BusinessShortCode: '600731',
  BillRefNumber: 'INV-2026-001',
  InvoiceNumber: '',
  OrgAccountBalance: '9000.00',
  ThirdPartyTransID: '',
  MSISDN: '254700000201',
  FirstName: 'AMANI',
  MiddleName: '',
  LastName: 'KIO',
  ...fields,
});

export function stk({ code = 0, id = receipt(), checkout = '', amount = 1500, phone = 254700000201 } = {}) {
  checkout ||= `ws_CO_${id}`;
  const Item = [
    { Name: 'Amount', Value: amount },
    { Name: 'MpesaReceiptNumber', Value: id },
    { Name: 'Balance' },
    { Name: 'TransactionDate', Value: 20260315143000 },
    { Name: 'PhoneNumber', Value: phone },
  ];
  const stkCallback = {
    MerchantRequestID: `m-${checkout}`,
    CheckoutRequestID: checkout,
    ResultCode: code,
    ResultDesc: code ? 'Request cancelled by user' : 'The service request is processed successfully.',
    ...(code === 0 && { CallbackMetadata: { Item } }),
  };
  return { Body: { stkCallback } };
}

function result(conversation: string, fields: object, parameters?: Record<string, unknown>) {
  const ResultParameter = Object.entries(parameters ?? {}).map(([Key, Value]) => ({ Key, Value }));
  return {
    Result: {
      ResultType: 0,
      ResultCode: 0,
      ResultDesc: 'The service request is processed successfully.',
      OriginatorConversationID: `o-${conversation}`,
      ConversationID: conversation,
      ...fields,
      ...(parameters && { ResultParameters: { ResultParameter } }),
    },
  };
}

export const b2c = ({ id = receipt(), conversation = '', amount = 500 } = {}) =>
  result(
    conversation || `AG_${id}`,
    { TransactionID: id },
    {
      TransactionAmount: amount,
      TransactionReceipt: id,
      ReceiverPartyPublicName: '254700000116 - ZAWADI MUGO',
      TransactionCompletedDateTime: '04.05.2026 22:48:52',
    },
  );

/** Goes to the `timeout` action. */
export const queueTimeout = (conversation: string) =>
  result(conversation, { ResultType: 1, ResultCode: 1, ResultDesc: 'The service request timed out.' });

export const reversal = (original: string, { id = receipt(), amount = 1500 } = {}) =>
  result(`AG_${id}`, { TransactionID: id }, { Amount: amount, OriginalTransactionID: original });

export const statusResult = (id: string, parameters: Record<string, unknown>) =>
  result(
    `AG_query_${id}`,
    { TransactionID: 'UEN0000000' },
    { ReceiptNo: id, TransactionStatus: 'Completed', ...parameters },
  );
