import { africastalkingProfile } from '../africastalking/profile.ts';
import { customProfile } from '../custom/profile.ts';
import { flutterwaveProfile } from '../flutterwave/profile.ts';
import { kopokopoProfile } from '../kopokopo/profile.ts';
import { mpesaProfile } from '../mpesa/profile.ts';
import { mtnProfile } from '../mtn/profile.ts';
import { paypalProfile } from '../paypal/profile.ts';
import { paystackProfile } from '../paystack/profile.ts';
import { pesapalProfile } from '../pesapal/profile.ts';
import type { Profile } from '../profile.ts';
import { stripeProfile } from '../stripe/profile.ts';
import { twilioProfile } from '../twilio/profile.ts';

/** In the order in which the dashboard offers them. The other tables in this folder must have the same names. */
export const PROFILES = {
  mpesa: mpesaProfile,
  paypal: paypalProfile,
  kopokopo: kopokopoProfile,
  stripe: stripeProfile,
  paystack: paystackProfile,
  flutterwave: flutterwaveProfile,
  mtn: mtnProfile,
  pesapal: pesapalProfile,
  africastalking: africastalkingProfile,
  twilio: twilioProfile,
  custom: customProfile,
} satisfies Record<string, Profile>;

export type ProviderName = keyof typeof PROFILES;

export const PROVIDER_NAMES = Object.keys(PROFILES) as [ProviderName, ...ProviderName[]];

export const profileOf = ({ provider }: { provider: string }): Profile => PROFILES[provider as ProviderName];

/** Every value that a record's `payment_provider` can have. */
export const PAYMENT_PROVIDERS: readonly string[] = Object.values(PROFILES).flatMap(
  (profile) => profile.paymentProviders,
);

/** The address ranges that a name in `allowed_ips` stands for. */
export const ADDRESS_LISTS: ReadonlyMap<string, readonly string[]> = new Map(
  Object.values(PROFILES).flatMap(({ addressList }) => (addressList ? [[addressList.name, addressList.ranges]] : [])),
);
