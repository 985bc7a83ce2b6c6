import type { Intake } from '../intake.ts';

export const africastalkingIntake: Intake = {
  route: 'sms',
  acknowledge: () => ({ contentType: 'text/plain', body: 'OK' }),
};
