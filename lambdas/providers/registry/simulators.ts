import { africastalkingSimulator } from '../africastalking/simulator.ts';
import { kopokopoSimulator } from '../kopokopo/simulator.ts';
import { mpesaSimulator } from '../mpesa/simulator.ts';
import { paypalSimulator } from '../paypal/simulator.ts';
import type { Simulator } from '../simulator.ts';
import { twilioSimulator } from '../twilio/simulator.ts';
import type { ProviderName } from './profiles.ts';

export const SIMULATORS: Readonly<Record<ProviderName, Simulator>> = {
  mpesa: mpesaSimulator,
  paypal: paypalSimulator,
  kopokopo: kopokopoSimulator,
  africastalking: africastalkingSimulator,
  twilio: twilioSimulator,
  custom: { scenarios: {} },
};
