// Fields that several providers send in the same way.
import type { Details } from '../domain/transaction.ts';
import { readAmount, readAmountIfGiven, readCurrency } from '../reading/amount.ts';
import { readBody } from '../reading/body.ts';
import { Fields, throwMissing } from '../reading/fields.ts';
import { readTime } from '../reading/time.ts';
import { orNull } from '../reading/unreadable.ts';
import type { Outcome } from './reports.ts';

/** The fields of a provider's answer to a request from the gateway. Empty if it cannot be read. */
export const answerFieldsOf = (text: string): Fields =>
  orNull(() => readBody({ body: Buffer.from(text), contentType: null })) ?? new Fields();

export const requiredCurrencyIn = (fields: Fields, name = 'currency'): string =>
  readCurrency(fields.value(name), name) ?? throwMissing(name);

/** The fields `amount`, in major units, and `currency`. Only a payment that has completed must have them. */
export function amountAndCurrencyIn(fields: Fields, { status }: Outcome): Pick<Details, 'amount' | 'currency'> {
  const isPaid = status === 'STATUS_COMPLETED';
  const currency = isPaid ? requiredCurrencyIn(fields) : readCurrency(fields.value('currency'), 'currency');
  return { amount: (isPaid ? readAmount : readAmountIfGiven)(fields.value('amount'), currency, 'amount'), currency };
}

/** Null unless it looks like an address, so that digits that a payer typed there are never texted as a phone. */
export function emailIn(fields: Fields, name: string): string | null {
  const text = fields.text(name);
  return text?.includes('@') ? text : null;
}

/** The first of these fields that holds a Unix time, or a time with its zone. */
export const zonedTimeIn = (fields: Fields, ...names: string[]): string | null =>
  names.map((name) => readTime(fields.detail(name), null)).find(Boolean) ?? null;

export const isUuid = (text: string): boolean => /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
