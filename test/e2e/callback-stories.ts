import { b2c, c2b, queueTimeout, reversal, statusResult, stk } from '../../harness/mpesa.ts';

export const ID = 'UAB12CD34E';

/** Every callback that one payment, or one payout, can get. Each ends reversed. */
export const STORIES = {
  'a payment': [
    stk({ code: 1037, checkout: 'ws_CO_1' }),
    stk({ id: ID, checkout: 'ws_CO_1' }),
    c2b({ TransID: ID, MSISDN: '2547 ***** 201', TransTime: '20260315143001' }),
    statusResult(ID, {
      Amount: 1500,
      DebitPartyName: '254700000201 - AMANI W KIO',
      CreditPartyName: '600731 - Mwangaza Traders',
    }),
    reversal(ID),
  ],
  'a payout': [
    queueTimeout('AG_1'),
    b2c({ id: ID, conversation: 'AG_1' }),
    statusResult(ID, { Amount: 500, ConversationID: 'AG_1', ReasonType: 'Business Payment to Customer via API' }),
    reversal(ID, { amount: 500 }),
  ],
};

/** Sends each round's callbacks at once to a new app, and returns its records and the types of the events sent. */
export async function outcomeOf(merchant, rounds) {
  const app = await merchant.app();
  const hook = await app.hook();
  for (const round of rounds) {
    await Promise.all(round.map((callback) => app.send(callback, callback.Result?.ResultType ? 'timeout' : '')));
    await app.settled();
  }
  const records = (await app.log('transactions')).map(({ id, app_id, created_at, updated_at, ...facts }) => facts);
  return { records, types: hook.types() };
}
