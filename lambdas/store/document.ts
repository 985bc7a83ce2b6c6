import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** Stored with every item. A release that changes what it stores raises this, and still opens the earlier ones. */
export const FORMAT = 1;

/**
 * DynamoDB bills each write by the started kilobyte. Deflating against the words that every document repeats keeps
 * a callback, a payment with its events, and a delivery with its attempt under one kilobyte each.
 *
 * These bytes are part of format 1: stored documents cannot be opened without them, so they never change.
 */
const DICTIONARY = Buffer.from(
  [
    String.raw`{\"Body\":{\"stkCallback\":{\"MerchantRequestID\":\"\",\"CheckoutRequestID\":\"ws_CO_\",\"ResultCode\":0,`,
    String.raw`\"ResultDesc\":\"The service request is processed successfully.\",\"CallbackMetadata\":{\"Item\":[`,
    String.raw`{\"Name\":\"Amount\",\"Value\":},{\"Name\":\"MpesaReceiptNumber\",\"Value\":\"\"},{\"Name\":\"Balance\"},`,
    String.raw`{\"Name\":\"TransactionDate\",\"Value\":202},{\"Name\":\"PhoneNumber\",\"Value\":2547}]}}}}`,
    String.raw`{\"Result\":{\"ResultType\":0,\"OriginatorConversationID\":\"\",\"ConversationID\":\"AG_202\",`,
    String.raw`\"TransactionID\":\"\",\"ResultParameters\":{\"ResultParameter\":[{\"Key\":\"TransactionAmount\",`,
    String.raw`{\"TransactionType\":\"Pay Bill\",\"TransID\":\"\",\"TransTime\":\"202\",\"TransAmount\":\".00\",`,
    String.raw`\"BusinessShortCode\":\"\",\"BillRefNumber\":\"\",\"InvoiceNumber\":\"\",\"OrgAccountBalance\":\".00\",`,
    String.raw`\"ThirdPartyTransID\":\"\",\"MSISDN\":\"2547\",\"FirstName\":\"\",\"MiddleName\":\"\",\"LastName\":\"\"}`,
    '{"id":"cb_","appId":,"route":"pay","action":"confirmation","receivedAt":,"sourceIp":"196.201.21",',
    '"contentType":"application/json","bytes":"","url":"https:///api/pay//callback/confirmation","headers":{},',
    '"tokenHash":"","originChecked":true,"status":"received","reason":null,"run":0,"dueAt":null,"subject":null,',
    '"expiresAt":"processed"',
    '{"appId":,"recordId":,"ids":{"receipt":"","request":"ws_CO_"},"status":"STATUS_COMPLETED","facts":{',
    '"provider_details.merchant_request_id":[,"provider_details.result_code":[,"provider_details.result_description":',
    '"refunds":[],"cancelledChargebacks":[],"disputes":[],"expected":null,"journal":{"raised":[{"topic":"',
    '"changes":[{"by":"cb_","events":[]}]},"createdAt":"","updatedAt":""}"MpesaKeExpress"',
    String.raw`"request_body":"{\"id\":\"evt_\",\"type\":\"payment.completed\",\"timestamp\":\"202\",\"data\":{\"id\":,`,
    String.raw`\"app_id\":,\"transaction_id\":\"\",\"status\":\"STATUS_COMPLETED\",\"transaction_type\":\"PAYMENT_IN\",`,
    String.raw`\"type\":\"C2B\",\"transaction_sub_type\":\"Pay Bill\",\"payment_provider\":\"MpesaKeC2B\",\"amount\":\"`,
    String.raw`.00\",\"fee\":null,\"currency\":\"KES\",\"payer_account\":null,\"payer_account_masked\":null,`,
    String.raw`\"payer_name\":\"\",\"payee_account\":\"\",\"payee_name\":null,\"reference\":\"\",\"narration\":null,`,
    String.raw`\"metadata\":null,\"failure_code\":null,\"failure_reason\":null,\"parent_transaction_id\":null,`,
    String.raw`\"expected_payment_id\":null,\"checkout_request_id\":null,\"provider_details\":null,`,
    String.raw`\"transaction_time\":\"202Z\",\"created_at\":\"202Z\",\"updated_at\":\"202Z\"}}",`,
    '"status_code":200,"response_body":null,"error":null},"spent":0,"interruptions":0,',
    '"tally":{"successes":0,"failures":0,"milliseconds":0},"updatedAt":',
    '"status":"pending","reason":null,"dueAt":null,"leaseUntil":null,"replay":null,"lastAttempt":{"number":1,',
    '"started_at":"202Z","duration_ms":null,"url":"https:///webhooks","request_headers":{',
    '"content-type":"application/json","user-agent":"Tarishi/1.0","webhook-id":"evt_","webhook-timestamp":"1",',
    '"webhook-signature":"v1,="},{"id":"dlv_","appId":,"accountId":,"target":{"kind":"webhook","id":},"success"',
    '"event":{"id":"evt_","type":"payment.completed","timestamp":"202Z","data":{"id":,"app_id":,"transaction_id":"",',
    '"status":"STATUS_COMPLETED","transaction_type":"PAYMENT_IN","type":"C2B","transaction_sub_type":"Pay Bill",',
    '"payment_provider":"MpesaKeC2B","amount":".00","fee":null,"currency":"KES","payer_account":null,',
    '"payer_account_masked":null,"payer_name":"","payee_account":"","payee_name":null,"reference":"",',
    '"narration":null,"metadata":null,"failure_code":null,"failure_reason":null,"parent_transaction_id":null,',
    '"expected_payment_id":null,"checkout_request_id":null,"provider_details":null,"transaction_time":"202Z",',
    '"created_at":"202Z","updated_at":"202Z"}}',
  ].join(''),
);

/** With zlib's default buffers, setting up takes longer than a small document does. */
const OPTIONS = { dictionary: DICTIONARY, memLevel: 5, chunkSize: 2048 };

export const compressDocument = (value: unknown): Buffer => deflateRawSync(JSON.stringify(value), OPTIONS);

export function decompressDocument<Value>(format: number, document: Uint8Array): Value {
  if (format !== FORMAT) throw new Error(`This release cannot open an item of format ${format}`);
  return JSON.parse(inflateRawSync(document, OPTIONS).toString());
}
