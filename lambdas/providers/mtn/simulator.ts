import { randomUUID } from 'node:crypto';
import {
  type Facts,
  randomDigits,
  type Scenario,
  type SimulatedCallback,
  type Simulator,
  scenariosAbout,
} from '../simulator.ts';

type Party = 'payer' | 'payee';

const requestIdOf = ({ requestId }: Facts): string => requestId ?? randomUUID();

const result = (facts: Facts, requestId: string, party: Party, outcome: object): SimulatedCallback => ({
  label: party === 'payer' ? 'collection result' : 'disbursement result',
  method: 'PUT',
  action: requestId,
  body: {
    externalId: facts.reference,
    amount: facts.amount,
    currency: facts.currency,
    [party]: { partyIdType: 'MSISDN', partyId: facts.phone },
    ...outcome,
  },
});

const success = (summary: string, party: Party): Scenario =>
  scenariosAbout(({ receipt }) => receipt ?? `9${randomDigits(10)}`)(summary, (facts, financialTransactionId) => [
    result(facts, requestIdOf(facts), party, { status: 'SUCCESSFUL', financialTransactionId }),
  ]);

const failure = (summary: string, party: Party, reason: string): Scenario =>
  scenariosAbout(requestIdOf)(summary, (facts, id) => [result(facts, id, party, { status: 'FAILED', reason })]);

export const mtnSimulator: Simulator = {
  defaults: () => ({ amount: '25000', currency: 'UGX', phone: '256770000201' }),
  needsCountryCode: true,
  scenarios: {
    'mtn-paid': success('The payer approves the request', 'payer'),
    'mtn-rejected': failure('The payer rejects the request', 'payer', 'APPROVAL_REJECTED'),
    'mtn-expired': failure('The payer does not answer', 'payer', 'EXPIRED'),
    'mtn-insufficient-funds': failure('The payer has too little', 'payer', 'NOT_ENOUGH_FUNDS'),
    'mtn-payout': success('A payout to a phone', 'payee'),
    'mtn-payout-failed': failure('A payout to a phone that has no wallet', 'payee', 'PAYEE_NOT_FOUND'),
  },
};
