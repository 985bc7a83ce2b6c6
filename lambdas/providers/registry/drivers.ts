import { africastalking } from '../africastalking/index.ts';
import { custom } from '../custom/index.ts';
import type { Driver } from '../driver.ts';
import { flutterwave } from '../flutterwave/index.ts';
import { kopokopo } from '../kopokopo/index.ts';
import { mpesa } from '../mpesa/index.ts';
import { mtn } from '../mtn/index.ts';
import { paypal } from '../paypal/index.ts';
import { paystack } from '../paystack/index.ts';
import { pesapal } from '../pesapal/index.ts';
import { stripe } from '../stripe/index.ts';
import { twilio } from '../twilio/index.ts';
import type { ProviderName } from './profiles.ts';

export const DRIVERS: Readonly<Record<ProviderName, Driver>> = {
  mpesa,
  paypal,
  kopokopo,
  stripe,
  paystack,
  flutterwave,
  mtn,
  pesapal,
  africastalking,
  twilio,
  custom,
};

/** The driver takes only settings that have passed its own `settings` schema. */
export const driverOf = ({ provider }: { provider: string }): Driver => DRIVERS[provider as ProviderName];
