import {
  type Facts,
  type Scenario,
  type SimulatedCallback,
  type Simulator,
  scenariosAbout,
  unlessReceiptGiven,
} from '../simulator.ts';
import {
  business,
  type Conversation,
  c2b,
  checkoutId,
  compactTime,
  conversation,
  customer,
  dottedTime,
  newReceipt,
  result,
  stk,
  stkPaid,
} from './simulated-bodies.ts';

/** What Daraja puts where no money has moved. */
const NO_RECEIPT = 'SIM0000000';

const paid = scenariosAbout(({ receipt }) => receipt ?? newReceipt());

const stkFailure = (summary: string, code: number, description: string): Scenario =>
  scenariosAbout(checkoutId)(summary, (_facts, checkout) => [stk(checkout, code, description)]);

const unpaid = (summary: string, callbacks: (ids: Conversation) => SimulatedCallback): Scenario => ({
  summary,
  build({ requestId }) {
    const ids = conversation(requestId);
    return { recordId: ids.ConversationID, callbacks: [callbacks(ids)] };
  },
});

const noFunds = (action: string) => (ids: Conversation) =>
  result(action, {
    ...ids,
    ResultCode: 1,
    ResultDesc: 'The balance is insufficient for the transaction.',
    TransactionID: NO_RECEIPT,
  });

const queueTimeout = (ids: Conversation): SimulatedCallback =>
  result('b2c-timeout', { ...ids, ResultType: 1, ResultCode: 1, ResultDesc: 'The service request timed out.' });

const b2c = (facts: Facts, receipt: string, ids: Conversation): SimulatedCallback =>
  result(
    'b2c-result',
    { ...ids, TransactionID: receipt },
    {
      TransactionAmount: Number(facts.amount),
      TransactionReceipt: receipt,
      ReceiverPartyPublicName: customer(facts),
      TransactionCompletedDateTime: dottedTime(),
      B2CUtilityAccountAvailableFunds: 98_500,
      B2CRecipientIsRegisteredCustomer: 'Y',
    },
  );

const b2b = (facts: Facts, receipt: string): SimulatedCallback =>
  result(
    'b2b-result',
    { ...conversation(facts.requestId), ResultCode: '0', TransactionID: receipt },
    {
      Amount: facts.amount,
      TransCompletedTime: compactTime(),
      DebitPartyCharges: '',
      ReceiverPartyPublicName: '600999 - PWANI SUPPLIES',
      Currency: 'KES',
    },
    { BillReferenceNumber: facts.reference },
  );

const reversal = (facts: Facts, receipt: string): SimulatedCallback =>
  result(
    'reversal-result',
    { ...conversation(), TransactionID: newReceipt() },
    {
      Amount: Number(facts.amount),
      TransCompletedTime: Number(compactTime()),
      OriginalTransactionID: receipt,
      Charge: 0,
      CreditPartyPublicName: customer(facts),
      DebitPartyPublicName: business(facts),
    },
  );

const status = (facts: Facts, receipt: string): SimulatedCallback =>
  result(
    'status-result',
    { ...conversation(), TransactionID: NO_RECEIPT },
    {
      DebitPartyName: customer(facts),
      CreditPartyName: business(facts),
      InitiatedTime: Number(compactTime()),
      ReasonType: 'Pay Bill Online',
      TransactionStatus: 'Completed',
      FinalisedTime: Number(compactTime()),
      Amount: Number(facts.amount),
      ReceiptNo: receipt,
    },
  );

const balance = (): SimulatedCallback =>
  result(
    'balance-result',
    { ...conversation(), TransactionID: NO_RECEIPT },
    {
      AccountBalance: 'Working Account|KES|46713.00|46713.00|0.00|0.00&Utility Account|KES|98500.00|98500.00|0.00|0.00',
      BOCompletedTime: Number(compactTime()),
    },
  );

export const mpesaSimulator: Simulator = {
  onlyCurrency: 'KES',
  defaults: ({ shortcodes }) => ({ shortcode: (shortcodes as string[] | undefined)?.[0] }),
  scenarios: {
    'stk-paid': paid('The payer accepts the prompt', (facts, receipt) => [stkPaid(facts, receipt)]),
    'stk-cancelled': stkFailure('The payer dismisses the prompt', 1032, 'Request cancelled by user'),
    'stk-timeout': stkFailure('The phone cannot be reached', 1037, 'DS timeout user cannot be reached'),
    'stk-expired': stkFailure('The request expires', 1019, 'Transaction has expired'),
    'stk-insufficient-funds': stkFailure(
      'The payer has too little',
      1,
      'The balance is insufficient for the transaction',
    ),
    'stk-wrong-pin': stkFailure('The payer types a wrong PIN', 2001, 'The initiator information is invalid.'),
    'stk-failed': stkFailure('The prompt cannot be sent', 1025, 'An error occurred while sending a push request'),
    c2b: paid('A paybill payment, with its reference and a masked phone', (facts, receipt) => [c2b(facts, receipt)]),
    'c2b-till': paid('A payment to a till, which has no reference', (facts, receipt) => [
      c2b(facts, receipt, 'confirmation', { TransactionType: 'Buy Goods', BillRefNumber: '' }),
    ]),
    'stk-then-c2b': paid('One payment in both shapes: the phone first', (facts, receipt) => [
      stkPaid(facts, receipt),
      c2b(facts, receipt),
    ]),
    'c2b-then-stk': paid('One payment in both shapes: the reference first', (facts, receipt) => [
      c2b(facts, receipt),
      stkPaid(facts, receipt),
    ]),
    validation: {
      summary: 'Ask whether a payment would be accepted',
      build: (facts) => ({ recordId: null, callbacks: [c2b(facts, facts.receipt ?? newReceipt(), 'validation')] }),
    },
    'c2b-validated': paid('Ask, and pay only if accepted', (facts, receipt) => [
      c2b(facts, receipt, 'validation'),
      c2b(facts, receipt),
    ]),
    b2c: paid('A payout to a phone', (facts, receipt) => [b2c(facts, receipt, conversation(facts.requestId))]),
    'b2c-failed': unpaid('A payout to a phone fails for lack of funds', noFunds('b2c-result')),
    'b2c-timeout': unpaid("A payout times out in M-Pesa's queue, and stays pending", queueTimeout),
    'b2c-timeout-then-result': paid('A payout times out, and then completes after all', (facts, receipt) => {
      const ids = conversation(facts.requestId);
      return [queueTimeout(ids), b2c(facts, receipt, ids)];
    }),
    b2b: paid("A payout to another business's paybill", (facts, receipt) => [b2b(facts, receipt)]),
    'b2b-failed': unpaid('A payout to a business fails for lack of funds', noFunds('b2b-result')),
    reversal: paid('A payment, or the one that --receipt names, is reversed', (facts, receipt) => [
      ...unlessReceiptGiven(facts, c2b(facts, receipt)),
      reversal(facts, receipt),
    ]),
    status: paid('A status query finds a completed payment', (facts, receipt) => [status(facts, receipt)]),
    balance: {
      summary: 'A balance result, which is no payment',
      build: () => ({ recordId: null, callbacks: [balance()] }),
    },
  },
};
