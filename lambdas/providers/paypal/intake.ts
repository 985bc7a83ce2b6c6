import { EMPTY_REPLY, type Intake } from '../intake.ts';

/** PayPal signs nothing. The driver's postback proves a notice, after the 200. */
export const paypalIntake: Intake = { route: 'pay', acknowledge: () => EMPTY_REPLY, postsBodyBack: true };
