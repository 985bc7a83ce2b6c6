import type { PaymentProvider } from '../../verify/events.ts';
import type { Details } from '../domain/transaction.ts';

/** One setting of an app, as the dashboard's form and `tarishi apps --set` offer it. */
export interface SettingField {
  /** Its dotted path within the app's `settings`. */
  path: string;
  label: string;
  hint?: string;
  /**
   * Text, if left out. A `secret` is encrypted and never returned. A `url` is one that the gateway will call, so it
   * must pass the address guard.
   */
  kind?: 'list' | 'flag' | 'number' | 'secret' | 'url';
  /** The value of a flag that is ticked. @default true */
  ticked?: string;
  /** In a group, it is required only once the group is used. */
  required?: boolean;
  /** The heading that the form folds it under. */
  group?: string;
}

/** The provider's name for a URL, and the URL. */
export type LabelledUrl = readonly [label: string, url: string];

/** One thing that a merchant does to connect the provider to an app. */
export interface RegistrationStep {
  title: string;
  text: string;
  urls?: readonly LabelledUrl[];
  /** URLs that few merchants need, which are folded away. */
  moreUrls?: readonly LabelledUrl[];
  /** A command or list to copy. */
  code?: { label: string; text: string };
}

export interface AppUrls {
  callbackUrl: string;
  validationUrl: string;
  /** The app's address in the merchant API. */
  apiUrl: string;
}

/** How a payment was made, for the wire formats that say so. */
export interface Channel {
  /** Such as `mobile_money`, `card` or `wallet`. */
  type: string | null;
  /** The wallet or processor, in lower case. */
  provider: string | null;
  /** The one word that the payer would use: a wallet's name, or else the type. */
  method: string | null;
}

/**
 * How a provider describes itself to the API, the dashboard, the command line and the wire formats.
 * A profile is bundled for the browser, so it must not import Node's modules or a schema.
 */
export interface Profile {
  label: string;
  summary: string;
  /** What its apps record. `events` come through the publish route, and such an app takes no callbacks. */
  handles: 'payments' | 'messages' | 'events';
  /** Whether its URLs hold a secret token, because nothing else proves who sent a callback. */
  urlToken: boolean;
  /** What to know before the token is replaced, if the provider makes it hard to register new URLs. */
  newUrlsWarning?: string;
  /** Every setting that the driver's schema takes. */
  fields: readonly SettingField[];
  registration(urls: AppUrls): RegistrationStep[];
  /** Where its callbacks come from, under a name that `allowed_ips` accepts. */
  addressList?: { name: string; ranges: readonly string[] };

  /** Whether a phone without a country code, such as `0712…`, is Kenyan. */
  kenyanPhones?: true;
  /** The values of `payment_provider` in its records. */
  paymentProviders: readonly PaymentProvider[];
  /** Whether a record without a `payment_provider` is one of its own. */
  recognisesRecord?(record: Details): boolean;
  /** If left out, the channel is the record's `provider_details.payment_method`. */
  channel?(record: Details): Channel;
}

export const FOR_TESTING = 'For testing';

export const API_ORIGIN_FIELD: SettingField = {
  path: 'api_url',
  label: 'API origin',
  hint: 'Replaces the real API.',
  kind: 'url',
  group: FOR_TESTING,
};

export const pathsOfKind = ({ fields }: Profile, kind: SettingField['kind']): string[] =>
  fields.filter((field) => field.kind === kind).map(({ path }) => path);

/** The channel of a provider that takes several kinds of payment, and names the kind in `payment_method`. */
export function channelByMethod(provider: string | null, record: Details): Channel {
  const type = record.provider_details?.payment_method ?? null;
  return { type, provider, method: type ?? provider };
}
