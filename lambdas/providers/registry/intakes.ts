import { africastalkingIntake } from '../africastalking/intake.ts';
import { customIntake } from '../custom/intake.ts';
import { flutterwaveIntake } from '../flutterwave/intake.ts';
import type { Intake } from '../intake.ts';
import { kopokopoIntake } from '../kopokopo/intake.ts';
import { mpesaIntake } from '../mpesa/intake.ts';
import { mtnIntake } from '../mtn/intake.ts';
import { paypalIntake } from '../paypal/intake.ts';
import { paystackIntake } from '../paystack/intake.ts';
import { pesapalIntake } from '../pesapal/intake.ts';
import { stripeIntake } from '../stripe/intake.ts';
import { twilioIntake } from '../twilio/intake.ts';
import type { ProviderName } from './profiles.ts';

export const INTAKES: Readonly<Record<ProviderName, Intake>> = {
  mpesa: mpesaIntake,
  paypal: paypalIntake,
  kopokopo: kopokopoIntake,
  stripe: stripeIntake,
  paystack: paystackIntake,
  flutterwave: flutterwaveIntake,
  mtn: mtnIntake,
  pesapal: pesapalIntake,
  africastalking: africastalkingIntake,
  twilio: twilioIntake,
  custom: customIntake,
};

export const intakeOf = ({ provider }: { provider: string }): Intake => INTAKES[provider as ProviderName];
