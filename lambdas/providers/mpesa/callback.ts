import { Unreadable } from '../../reading/unreadable.ts';
import type { Inbound, Reading } from '../driver.ts';
import { ignored, processed } from '../reports.ts';
import { isB2bExpress, readB2bExpress } from './b2b-express.ts';
import { readBillManager } from './bill-manager.ts';
import { readConfirmation } from './c2b.ts';
import { isBillManager, isC2b, unwrapBody } from './intake.ts';
import { readPulledRow } from './pulled-row.ts';
import { isEchoedRequest, isTimeoutAction, openEnvelope, readResult } from './result.ts';
import { readStatementRow } from './statement-row.ts';
import { readQueryAnswer, readStk } from './stk.ts';
import { hasSuccessCode, namedValues, receiptIn } from './values.ts';

/** Merchants choose their own URLs, so a callback's kind is detected from its body. */
export function readCallback(callback: Inbound, shortcodes: readonly string[]): Reading {
  const body = unwrapBody(callback);
  if (callback.source === 'query') return processed(readQueryAnswer(body));
  if (callback.source === 'pull') return readPulledRow(body);
  if (callback.source === 'statement') return processed(readStatementRow(body));
  if (body.has('stkCallback')) return processed(readStk(body.object('stkCallback'), callback.action));
  if (body.has('Result')) return readResult(body.object('Result'), callback.action, shortcodes);
  if (isC2b(body)) return processed(readConfirmation(body));
  if (isBillManager(body)) return processed(readBillManager(body));
  if (isB2bExpress(body)) return processed(readB2bExpress(body));
  if (body.has('responseHeader', 'responseBody')) {
    return ignored('Setting up a Ratiba standing order moves no money. Its payments come as C2B confirmations');
  }
  // Safaricom does not document a timeout's body, so it is also read without the envelope.
  if (isEchoedRequest(body) || isTimeoutAction(callback.action)) return readResult(body, callback.action, shortcodes);
  throw new Unreadable(
    'The body is not an M-Pesa callback: it has no Body.stkCallback, Result, TransID, paidAmount or requestId',
  );
}

/** The receipt that a callback names, or else its request or conversation id. The rest may be unreadable. */
export function transactionIdIn(callback: Inbound): string | null {
  const body = unwrapBody(callback);
  const stk = body.object('stkCallback');
  const { envelope, parameters } = openEnvelope(body.has('Result') ? body.object('Result') : body);
  return (
    receiptIn(body, 'TransID') ??
    receiptIn(body, 'TransactionID') ??
    receiptIn(body, 'receipt') ??
    receiptIn(namedValues(stk, 'CallbackMetadata', 'Item'), 'MpesaReceiptNumber') ??
    receiptIn(parameters, 'OriginalTransactionID') ??
    receiptIn(parameters, 'ReceiptNo') ??
    (hasSuccessCode(envelope) ? receiptIn(envelope, 'TransactionID') : null) ??
    stk.id('CheckoutRequestID') ??
    body.id('CheckoutRequestID') ??
    body.id('requestId') ??
    envelope.id('ConversationID') ??
    envelope.id('OriginatorConversationID')
  );
}
