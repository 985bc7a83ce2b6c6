import type { Details } from '../../domain/transaction.ts';
import { readFee } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { readInternationalPhone } from '../../reading/phone.ts';
import type { Reading } from '../driver.ts';
import { failureDetails, processed, providerDetails, unknownWord } from '../reports.ts';
import { amountAndCurrencyIn, emailIn } from '../values.ts';
import { AUTHORITY, creationTimeIn, groupIn, outcomeOf } from './values.ts';

/** Reads all three shapes: v3's, v4's, and the old flat one, in which `data` is the whole body. */
export function readCharge(data: Fields, body: Fields): Reading {
  const word = data.requiredCode('status');
  const outcome = outcomeOf(word);
  if (!outcome) return unknownWord('status', word);

  // charged_amount includes the fee when the payer bears it, so it would not match the order.
  const { amount, currency } = amountAndCurrencyIn(data, outcome);
  const flwRef = data.id('flw_ref') ?? data.id('flwRef');
  const method = data.text('payment_type') ?? data.object('payment_method').text('type');
  const response = data.text('processor_response') ?? data.object('processor_response').text('type');
  return processed({
    about: 'payment',
    // Chargebacks name a payment only by its flw_ref.
    ids: { receipt: data.requiredId('id'), request: flwRef },
    ...outcome,
    authority: data === body ? AUTHORITY.flat : AUTHORITY.wrapped,
    details: {
      transaction_type: 'PAYMENT_IN',
      type: 'C2B',
      transaction_sub_type: method,
      payment_provider: 'Flutterwave',
      ...failureDetails(outcome, response),
      ...payerIn(groupIn(data, 'customer')),
      amount,
      fee: readFee(data.detail('app_fee') ?? data.detail('appfee'), currency),
      currency,
      reference: data.text('tx_ref') ?? data.text('txRef') ?? data.text('reference'),
      metadata: body.metadata('meta_data') ?? data.metadata('meta'),
      provider_details: providerDetails({ flw_ref: flwRef, payment_method: method && paymentMethodOf(method) }),
      transaction_time: creationTimeIn(data),
    },
  });
}

function payerIn(customer: Fields): Partial<Details> {
  const phone = readInternationalPhone(customer.detail('phone_number') ?? customer.detail('phone'));
  return {
    payer_account: phone ?? emailIn(customer, 'email'),
    payer_name: customer.fullName('name') ?? customer.fullName('fullName'),
  };
}

/** v3 has a word for each country's wallets, such as `mpesa` and `mobilemoneyug`. */
const paymentMethodOf = (method: string): string =>
  /^(?:mpesa|mobile_?money)/i.test(method) ? 'mobile_money' : method;
