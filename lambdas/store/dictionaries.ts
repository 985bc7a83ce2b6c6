/*
 * DynamoDB bills each write by the started kilobyte. Deflating against the words that every document repeats keeps
 * a callback, an order, a payment with its events, and a delivery with its attempt under one kilobyte each.
 *
 * Stored documents cannot be opened without their format's dictionary, so these bytes never change.
 */

const FORMAT_1 = [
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
];

const FORMAT_2 = [
  ...FORMAT_1,
  '{"id":"pi_","appId":,"recordId":,"amount":".00","currency":"KES","reference":"","promptReference":null,',
  '"phone":"2547","metadata":null,"prompts":[{"checkoutRequestId":"ws_CO_","startedAt":,"push":{"reason":null,',
  '"status":"sent"},"requestKey":null,"outcome":"paid","endedAt":null,"query":{"afterMs":60000,"count":0,"nextAt":},',
  '"possibleReceipts":[]}],"target":null,"status":"completed","claimedBy":null,"transactionId":null,"indexed":false,',
  '"sent":[],"owed":[{"id":"evt_","type":"payment.pending","status":"STATUS_PENDING",',
  '{"appId":,"id":{"kind":"receipt","value":""},"is":"ledger","ledger":{"facts":{"transaction_type":[37,"PAYMENT_IN"],',
  '"type":[36,"C2B"],"transaction_sub_type":[36,"Pay Bill"],"payment_provider":[36,"MpesaKeC2B"],"amount":[36,"',
  '"expected":{"id":"pi_","claimed":true,"terms":{"checkoutRequestId":"ws_CO_","completes":true}},"namedOrderId":"pi_",',
  '"arrivedAt":,{"topic":"payment.completed","id":"evt_{"topic":"payment.matched","id":"evt_"payment.updated/1",',
  '}}],"lateDetails":true}]},"provider_details":{"merchant_request_id":"","result_code":"0","result_description":"',
  '"unjournaled":true,"unindexed":true,"status":"success","reason":null,"dueAt":null,"leaseUntil":null,',
  '"waitingSince":null,"replay":null,',
  String.raw`\",\"payer_reference\":null,\"narration\":null,\"expected_payment_id\":\"pi_`,
  String.raw`\"provider_details\":{\"merchant_request_id\":\"\",\"result_code\":\"0\",\"result_description\":\"`,
  String.raw`\"checkout_request_id\":null,\"provider_details\":null,\"found_by\":null,\"transaction_time\":\"202`,
  '","payer_reference":null,"narration":null,"metadata":null,"failure_code":null,"failure_reason":null,',
  '"parent_transaction_id":null,"expected_payment_id":null,"checkout_request_id":null,"provider_details":null,',
  '"found_by":null,"transaction_time":"202',
];

/** By format, from 1. */
export const DICTIONARIES: readonly Buffer[] = [FORMAT_1, FORMAT_2].map((words) => Buffer.from(words.join('')));
