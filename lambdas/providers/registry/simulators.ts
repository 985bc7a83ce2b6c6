import { africastalkingSimulator } from '../africastalking/simulator.ts';
import { flutterwaveSimulator } from '../flutterwave/simulator.ts';
import { kopokopoSimulator } from '../kopokopo/simulator.ts';
import { mpesaSimulator } from '../mpesa/simulator.ts';
import { mtnSimulator } from '../mtn/simulator.ts';
import { paypalSimulator } from '../paypal/simulator.ts';
import { paystackSimulator } from '../paystack/simulator.ts';
import { pesapalSimulator } from '../pesapal/simulator.ts';
import type { Simulator } from '../simulator.ts';
import { stripeSimulator } from '../stripe/simulator.ts';
import { twilioSimulator } from '../twilio/simulator.ts';
import type { ProviderName } from './profiles.ts';

export const SIMULATORS: Readonly<Record<ProviderName, Simulator>> = {
  mpesa: mpesaSimulator,
  paypal: paypalSimulator,
  kopokopo: kopokopoSimulator,
  stripe: stripeSimulator,
  paystack: paystackSimulator,
  flutterwave: flutterwaveSimulator,
  mtn: mtnSimulator,
  pesapal: pesapalSimulator,
  africastalking: africastalkingSimulator,
  twilio: twilioSimulator,
  custom: { scenarios: {} },
};
