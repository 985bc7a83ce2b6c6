import { EMPTY_REPLY, type Intake } from '../intake.ts';

/** MTN signs nothing, so the URL token is the only proof. */
export const mtnIntake: Intake = { route: 'pay', acknowledge: () => EMPTY_REPLY };
