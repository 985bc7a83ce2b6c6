import { EMPTY_REPLY, type Intake } from '../intake.ts';

export const customIntake: Intake = { route: null, acknowledge: () => EMPTY_REPLY };
