import type { PaymentIds } from '../../domain/report.ts';
import { type Details, type FailureCode, isPhone } from '../../domain/transaction.ts';
import { readBody } from '../../reading/body.ts';
import type { Fields } from '../../reading/fields.ts';
import { readInternationalPhone } from '../../reading/phone.ts';
import { Unreadable } from '../../reading/unreadable.ts';
import type { Driver, Inbound } from '../driver.ts';
import {
  COMPLETED,
  FAILED,
  failureDetails,
  PENDING,
  processed,
  providerDetails,
  unknownWord,
  vocabulary,
} from '../reports.ts';
import { settingsObject } from '../settings.ts';
import { amountAndCurrencyIn, isUuid } from '../values.ts';
import { mtnIntake } from './intake.ts';

const outcomeOf = vocabulary({ SUCCESSFUL: COMPLETED, FAILED, PENDING });

const failureCodeOf = vocabulary<FailureCode>({
  APPROVAL_REJECTED: 'cancelled',
  EXPIRED: 'timeout',
  COULD_NOT_PERFORM_TRANSACTION: 'timeout',
  NOT_ENOUGH_FUNDS: 'insufficient_funds',
});

export const mtn: Driver = {
  ...mtnIntake,
  settings: settingsObject({}),

  read(callback) {
    const body = readBody(callback);
    const word = body.code('status');
    if (word === null) throw new Unreadable('The body is not an MTN MoMo callback: it has no status');
    const outcome = outcomeOf(word);
    if (!outcome) return unknownWord('status', word);

    const ids = idsIn(body, callback);
    const reason = body.text('reason') ?? body.object('reason').text('code');
    return processed({
      about: 'payment',
      ids,
      ...outcome,
      authority: 0,
      details: {
        payment_provider: 'MtnMomo',
        ...partyIn(body),
        ...amountAndCurrencyIn(body, outcome),
        ...failureDetails(outcome, reason, failureCodeOf(reason)),
        reference: body.text('externalId'),
        narration: body.text('payerMessage'),
        checkout_request_id: ids.request ?? null,
      },
    });
  },

  transactionId(callback) {
    const { receipt, request, origin } = idsIn(readBody(callback), callback);
    return receipt ?? request ?? origin ?? null;
  },
};

/** The body does not repeat the request's X-Reference-Id, so merchants put that at the end of the callback URL. */
function idsIn(body: Fields, { action }: Inbound): PaymentIds {
  const receipt = body.id('financialTransactionId');
  if (isUuid(action)) return { receipt, request: action };
  // An externalId need not be unique, so it is the last resort.
  const externalId = body.id('externalId');
  if (receipt === null && externalId === null)
    throw new Unreadable('The callback has no financialTransactionId or externalId, and its URL has no X-Reference-Id');
  return { receipt, origin: externalId && (isIncoming(body) ? externalId : `payout-${externalId}`) };
}

function isIncoming(body: Fields): boolean {
  if (body.value('payer') !== null) return true;
  if (body.value('payee') !== null) return false;
  throw new Unreadable('The callback has neither payer nor payee, so it does not say which way the money went');
}

function partyIn(body: Fields): Partial<Details> {
  const incoming = isIncoming(body);
  const party = body.object(incoming ? 'payer' : 'payee');
  const account = accountOf(party);
  return {
    ...(incoming
      ? { transaction_type: 'PAYMENT_IN', type: 'C2B', payer_account: account }
      : { transaction_type: 'PAYMENT_OUT', type: 'B2C', payee_account: account }),
    provider_details: providerDetails({ party_id: account === null ? party.text('partyId') : null }),
  };
}

/** Null for a phone without its country code, and for another kind of id that would be mistaken for a phone. */
function accountOf(party: Fields): string | null {
  const id = party.text('partyId');
  if ((party.text('partyIdType')?.toUpperCase() ?? 'MSISDN') === 'MSISDN')
    return readInternationalPhone(party.detail('partyId'));
  return isPhone(id) ? null : id;
}
