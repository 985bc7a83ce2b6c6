import { readAmount } from '../../lambdas/reading/amount.ts';
import { readKenyanPhone } from '../../lambdas/reading/phone.ts';
import { CommandError } from '../errors.ts';
import type { Entry } from './catalogue.ts';
import type { Facts } from './scenario.ts';

export interface FactFlags {
  readonly amount?: string;
  readonly currency?: string;
  readonly phone: string;
  readonly reference: string;
  readonly name: string;
  readonly text: string;
  readonly shortcode?: string;
  readonly receipt?: string;
  readonly requestId?: string;
}

/** Amounts and phones may be spelled in any way that the gateway reads. */
export function factsOf(flags: FactFlags, { provider, defaults }: Entry, settings: Facts['settings']): Facts {
  const currency = flags.currency?.trim().toUpperCase() ?? defaults?.currency ?? 'KES';
  if (!/^[A-Z]{3}$/.test(currency)) throw new CommandError('--currency must be an ISO 4217 code, such as USD');
  if (provider === 'mpesa' && currency !== 'KES') throw new CommandError('--currency must be KES for M-Pesa');
  const phone = readKenyanPhone(flags.phone);
  if (!phone) throw new CommandError('--phone must be a Kenyan number, or another with its country code');
  const [firstName = '', ...otherNames] = flags.name.trim().split(/\s+/);
  const [shortcode = '600000'] = (settings.shortcodes ?? []) as string[];
  return {
    amount: readAmount(flags.amount ?? defaults?.amount ?? '1500', currency, '--amount'),
    currency,
    phone,
    reference: flags.reference,
    firstName,
    lastName: otherNames.join(' '),
    text: flags.text,
    shortcode: flags.shortcode ?? shortcode,
    receipt: flags.receipt?.trim() || undefined,
    requestId: flags.requestId?.trim() || undefined,
    settings,
  };
}
