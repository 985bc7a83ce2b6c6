import { readAmount } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { quoteSafely } from '../../reading/unreadable.ts';
import type { Reading } from '../driver.ts';
import { readAccount, requiredReceipt } from '../mpesa/values.ts';
import { ignored, processed, providerDetails } from '../reports.ts';
import { AUTHORITY, currencyIn, merchantDetails, timeIn } from './values.ts';

/** The payment also comes as a webhook under the same receipt, but only this result has the merchant's reference. */
export function readPaymentLink(data: Fields): Reading {
  const attributes = data.object('attributes');
  const link = attributes.object('payment_link');
  const status = link.code('status');
  if (status?.toLowerCase() !== 'paid') {
    return ignored(`The payment link has not been paid${status ? `: its status is ${quoteSafely(status)}` : ''}`);
  }

  const id = data.requiredId('id');
  const currency = currencyIn(attributes);
  const payer = readAccount(link.detail('sender_phone_number'));
  const fromMetadata = merchantDetails(attributes);
  return processed({
    about: 'payment',
    ids: { receipt: requiredReceipt(link, 'transaction_reference'), request: id },
    status: 'STATUS_COMPLETED',
    authority: AUTHORITY.paymentLink,
    details: {
      ...fromMetadata,
      transaction_type: 'PAYMENT_IN',
      type: 'C2B',
      payment_provider: 'KopoKopo',
      amount: readAmount(attributes.value('amount'), currency, 'amount'),
      currency,
      reference: attributes.text('payment_reference') ?? fromMetadata.reference,
      narration: attributes.text('note') ?? fromMetadata.narration,
      payer_account: payer.account,
      payer_account_masked: payer.masked,
      payee_account: attributes.text('till_number'),
      payee_name: attributes.fullName('till_name'),
      checkout_request_id: id,
      provider_details: providerDetails({ payment_link: link.text('link') }),
      transaction_time: timeIn(link, 'origination_time'),
    },
  });
}
