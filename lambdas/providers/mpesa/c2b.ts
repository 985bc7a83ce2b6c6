import type { PaymentReport } from '../../domain/report.ts';
import { readAmount } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import { orNull } from '../../reading/unreadable.ts';
import type { ProposedPayment } from '../driver.ts';
import { providerDetails } from '../reports.ts';
import { AUTHORITY, readAccount, receiptIn, requiredReceipt, SHILLINGS } from './values.ts';

/** A payment to a paybill or till. Kopo Kopo can send this shape too. */
export function readConfirmation(body: Fields): PaymentReport {
  const subType = body.text('TransactionType');
  const fromBusiness =
    readAccount(body.detail('MSISDN')).kind === 'business' || /^(?:organi[sz]ation|business)/i.test(subType ?? '');
  return {
    about: 'payment',
    ids: { receipt: requiredReceipt(body, 'TransID') },
    status: 'STATUS_COMPLETED',
    authority: AUTHORITY.c2b,
    details: {
      transaction_type: 'PAYMENT_IN',
      type: fromBusiness ? 'B2B' : 'C2B',
      transaction_sub_type: subType,
      payment_provider: 'MpesaKeC2B',
      amount: amountIn(body),
      ...sharedDetails(body),
      provider_details: providerDetails({
        invoice_number: body.text('InvoiceNumber'),
        third_party_transaction_id: body.text('ThirdPartyTransID'),
      }),
      transaction_time: readTime(body.detail('TransTime'), NAIROBI),
    },
  };
}

/** A validation request, which has the same shape. It must always be answered, so nothing here throws. */
export function readProposal(body: Fields): ProposedPayment {
  return {
    transaction_id: orNull(() => receiptIn(body, 'TransID')),
    amount: orNull(() => amountIn(body)),
    ...sharedDetails(body),
  };
}

const amountIn = (body: Fields): string => readAmount(body.value('TransAmount'), SHILLINGS, 'TransAmount');

function sharedDetails(body: Fields): Omit<ProposedPayment, 'transaction_id' | 'amount'> {
  const payer = readAccount(body.detail('MSISDN'));
  return {
    currency: SHILLINGS,
    reference: body.text('BillRefNumber'),
    payer_account: payer.account,
    payer_account_masked: payer.masked,
    payer_name: body.fullName('FirstName', 'MiddleName', 'LastName'),
    payee_account: orNull(() => body.id('BusinessShortCode')),
  };
}
