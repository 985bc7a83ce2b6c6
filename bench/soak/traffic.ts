import { b2c, c2b, queueTimeout, reversal, stk } from '../../harness/mpesa.ts';
import { chance } from './random.ts';

export interface Callback {
  receipt: string;
  action: string;
  body: object;
  /** What every webhook is owed once this callback and the rest of its payment's are acknowledged. */
  owes: string[];
}

/** Callbacks of one payment may change places with this many neighbours. */
const DISORDER = 30;

function callbacksOf(receipt: string, roll: number): Callback[] {
  const callback = (action: string, body: object, ...owes: string[]): Callback => ({ receipt, action, body, owes });
  const confirmation = callback('confirmation', c2b({ TransID: receipt, BillRefNumber: receipt }), 'payment.completed');
  if (roll < 0.7) return [confirmation];
  if (roll < 0.75) return [confirmation, confirmation];
  if (roll < 0.9) return [callback('', stk({ id: receipt }), 'payment.completed'), confirmation];
  if (roll < 0.95) {
    const result = callback('result', b2c({ id: receipt }), 'payout.completed');
    return [callback('timeout', queueTimeout(`AG_${receipt}`)), result];
  }
  // A payment whose reversal comes first is never announced as completed.
  const back = callback('result', reversal(receipt, { id: `R${receipt}` }), 'refund.succeeded', 'payment.reversed');
  return [{ ...confirmation, owes: [] }, back];
}

/** Exactly `count` M-Pesa callbacks: C2B, resent C2B, STK with C2B, a timeout with its result, and reversals. */
export function traffic(count: number, seed: number): Callback[] {
  const callbacks: Callback[] = [];
  for (let serial = 0; callbacks.length < count; serial++) {
    const roll = callbacks.length === count - 1 ? 0 : chance(seed, 'kind', serial);
    callbacks.push(...callbacksOf(`SK${String(serial).padStart(9, '0')}`, roll));
  }
  return callbacks
    .map((callback, index) => ({ callback, place: index + DISORDER * chance(seed, 'place', index) }))
    .sort((first, second) => first.place - second.place)
    .map(({ callback }) => callback);
}
