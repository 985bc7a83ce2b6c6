import type { Details, Direction } from '../../domain/transaction.ts';
import { type Party, SHILLINGS } from './values.ts';

/** Between two businesses, only the app's `shortcodes` can tell which is the merchant. */
export function directionBetween(payer: Party, payee: Party, shortcodes: readonly string[]): Direction | null {
  if (payer.kind === 'customer') return 'PAYMENT_IN';
  if (payee.kind === 'customer') return 'PAYMENT_OUT';
  const [pays, isPaid] = [payer, payee].map(({ account }) => shortcodes.includes(account ?? ''));
  if (pays) return isPaid ? 'PAYMENT_NEUTRAL' : 'PAYMENT_OUT';
  return shortcodes.length > 0 && payee.account !== null ? 'PAYMENT_IN' : null;
}

export function partyDetails(payer: Party, payee: Party): Partial<Details> {
  return {
    type: channelBetween(payer, payee),
    currency: SHILLINGS,
    payer_account: payer.account,
    payer_account_masked: payer.masked,
    payer_name: payer.name,
    payee_account: payee.account,
    payee_name: payee.name,
  };
}

function channelBetween(payer: Party, payee: Party): Details['type'] {
  if (payer.kind === 'customer') return 'C2B';
  if (payee.kind === 'customer') return 'B2C';
  return payer.kind && payee.kind ? 'B2B' : null;
}
