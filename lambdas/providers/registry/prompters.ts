import { mpesaPrompter } from '../mpesa/daraja/stk.ts';
import type { Prompter } from '../prompter.ts';

const PROMPTERS: Readonly<Record<string, Prompter>> = { mpesa: mpesaPrompter };

/** Undefined for a provider that the gateway cannot start a payment with. */
export const prompterOf = ({ provider }: { provider: string }): Prompter | undefined => PROMPTERS[provider];
