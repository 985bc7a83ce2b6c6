// What a provider gives `tarishi simulate`. No function's bundle includes this, or any provider's simulator.
import { randomInt } from 'node:crypto';
import { formatAmount, minorUnitPlaces, thousandths } from '../domain/money.ts';

/** What the simulated callbacks should say: the command's flags, checked, with defaults for the rest. */
export interface Facts {
  /** A decimal, as records spell it. */
  amount: string;
  currency: string;
  /** Digits, with the country code. */
  phone: string;
  reference: string;
  firstName: string;
  lastName: string;
  text: string;
  shortcode: string;
  /** The provider's id of the payment or message, if the user gave one. */
  receipt: string | undefined;
  requestId: string | undefined;
  /** The app's settings, without credentials. Empty if the command was given only a callback URL. */
  settings: Record<string, unknown>;
}

export interface SimulatedCallback {
  /** What the callback reports, in a few words. */
  label: string;
  /** @default 'POST' */
  method?: 'PUT';
  action?: string;
  /** A form is given as URLSearchParams. Anything else is sent as JSON. */
  body: object;
  /** What the provider's stand-in answers when the gateway asks about this callback. */
  answer?: string;
  /** For a validation request: whether the gateway's reply accepts the payment. */
  isAccepted?(reply: string): boolean;
}

export interface Scenario {
  summary: string;
  build(facts: Facts): {
    /** The `transaction_id` or `message_id` that the gateway will record. Null if there will be no record. */
    recordId: string | null;
    callbacks: SimulatedCallback[];
  };
}

/** A local server that takes the place of a provider whom the gateway asks about each callback. */
export interface StandIn {
  /** The app's setting that is pointed at the stand-in while a scenario runs. */
  setting: string;
  /** Why the real provider will not do, as a sentence without its full stop. */
  whyNeeded: string;
  /** Returns undefined for a request about any other callback than the one that was just sent. */
  answer(request: { url: URL; body: string }, sent: { body: string; answer?: string }): string | undefined;
}

export interface Simulator {
  scenarios: Record<string, Scenario>;
  defaults?(
    settings: Facts['settings'],
  ): Partial<Pick<Facts, 'amount' | 'currency' | 'phone' | 'reference' | 'shortcode'>>;
  /** For a provider that takes no other currency. */
  onlyCurrency?: string;
  /** For a provider whose payers are not Kenyan, so that `--phone 07…` could mean several numbers. */
  needsCountryCode?: true;
  /** For a provider that signs: the app's setting that holds the key, and the headers that it makes. */
  signing?: { setting: string; headers(key: string, url: string, body: string): Record<string, string> };
  standIn?: StandIn;
}

/** Makes scenarios whose callbacks are all about one payment or message, with the id that `recordIdOf` chooses. */
export const scenariosAbout =
  (recordIdOf: (facts: Facts) => string) =>
  (summary: string, callbacks: (facts: Facts, recordId: string) => SimulatedCallback[]): Scenario => ({
    summary,
    build(facts) {
      const recordId = recordIdOf(facts);
      return { recordId, callbacks: callbacks(facts, recordId) };
    },
  });

/** A scenario about an earlier payment first makes that payment, unless `--receipt` names one. */
export const unlessReceiptGiven = (facts: Facts, payment: SimulatedCallback): SimulatedCallback[] =>
  facts.receipt === undefined ? [payment] : [];

/** Makes scenarios of one form-encoded callback about an SMS. */
export const smsScenario = (
  summary: string,
  newId: () => string,
  fields: (facts: Facts, id: string) => Record<string, string>,
): Scenario =>
  scenariosAbout(({ receipt }) => receipt ?? newId())(summary, (facts, id) => [
    { label: 'SMS callback', body: new URLSearchParams(fields(facts, id)) },
  ]);

export const randomText = (length: number, alphabet = 'ABCDEFGHJKLMNPQRSTUVWXYZ0123456789'): string =>
  Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join('');

export const randomDigits = (length: number): string => randomText(length, '0123456789');
export const randomHex = (length: number): string => randomText(length, '0123456789abcdef');

/** Half of the amount, rounded up to the currency's smallest unit. */
export function halfOf({ amount, currency }: Facts): string {
  const unit = 10n ** BigInt(3 - minorUnitPlaces(currency));
  return formatAmount(((thousandths(amount) / unit + 1n) / 2n) * unit, currency) ?? amount;
}

/** An amount as a whole number of minor units, which have this many decimal places. */
export const toMinorUnits = (amount: string, places: number): number =>
  Number(thousandths(amount) / 10n ** BigInt(3 - places));

export const fullNameOf = ({ firstName, lastName }: Facts): string => `${firstName} ${lastName}`.trim();

export const PAYER_EMAIL = 'payer@example.org';
