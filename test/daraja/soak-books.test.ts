import { expect, it } from '@jest/globals';
import { compareWithBooks } from '../../bench/soak/daraja-books.ts';

/** One push that was paid, on which the books and the gateway agree. */
function agreeing() {
  const record = { transaction_id: 'R1', status: 'STATUS_COMPLETED', amount: '100.00', found_by: null };
  return {
    payments: [{ receipt: 'R1', amount: 100 }],
    prompts: [
      { checkoutRequestId: 'ws_1', callbackUrl: '/push/pi_1', receipt: 'R1', isTill: true, wasCallbackTaken: true },
    ],
    records: [record],
    orders: [{ id: 'pi_1', status: 'completed', transaction_id: 'R1', push: { status: 'unknown' } }],
    webhooks: ['payment.completed', 'payment.matched'].map((type) => ({ type, data: record })),
  };
}

const differencesIn = (world) => compareWithBooks(world, [{ orderId: 'pi_1', receipt: null }], world).differences;

it('the soak finds no difference where there is none', () => expect(differencesIn(agreeing())).toEqual([]));

it.each([
  ['0 records of R1', (world) => world.records.pop()],
  ['2 records of R1', (world) => world.records.push({ ...world.records[0], transaction_id: 'ws_1' })],
  ['2 payment.completed events of R1', (world) => world.webhooks.push(world.webhooks[0])],
  ['1 extra prompts for pi_1', (world) => world.prompts.push(world.prompts[0])],
  ['pi_1 is paid by R2, which is not its money', (world) => Object.assign(world.orders[0], { transaction_id: 'R2' })],
  ['pi_1 is expired, and was paid by R1', (world) => Object.assign(world.orders[0], { status: 'expired' })],
])('the soak reports "%s"', (difference, spoil) => {
  const world = agreeing();
  spoil(world);
  expect(differencesIn(world)).toContain(difference);
});
