import { Fields } from '../../reading/fields.ts';
import type { Reading } from '../driver.ts';
import { readPayment } from './payment.ts';
import { AUTHORITY } from './values.ts';

export const hasInitialPayment = (ipn: Fields): boolean => ipn.id('initial_payment_txn_id') !== null;

/** The notice that a recurring profile was created also reports its first payment, under other field names. */
export function readInitialPayment(ipn: Fields): Reading {
  const status = ipn.requiredCode('initial_payment_status');
  const asSale = new Fields([
    ...ipn.entries,
    ['txn_id', ipn.requiredId('initial_payment_txn_id')],
    ['payment_status', status],
    ['mc_gross', ipn.value('initial_payment_amount')],
    ['mc_currency', ipn.value('currency_code')],
  ]);
  return readPayment(asSale, status, AUTHORITY.initialPayment);
}
