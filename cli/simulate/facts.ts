import { profileOf } from '../../lambdas/providers/registry/profiles.ts';
import type { Facts } from '../../lambdas/providers/simulator.ts';
import { readAmount } from '../../lambdas/reading/amount.ts';
import { readInternationalPhone, readKenyanPhone } from '../../lambdas/reading/phone.ts';
import { CommandError } from '../errors.ts';
import type { CatalogueEntry } from './catalogue.ts';

export interface FactFlags {
  readonly amount?: string;
  readonly currency?: string;
  readonly phone?: string;
  readonly reference?: string;
  readonly name: string;
  readonly text: string;
  readonly shortcode?: string;
  readonly receipt?: string;
  readonly requestId?: string;
}

/** Amounts and phones may be spelled in any way that the gateway reads. */
export function factsOf(flags: FactFlags, entry: CatalogueEntry, settings: Facts['settings']): Facts {
  const defaults = entry.defaults?.(settings) ?? {};
  const currency = checkCurrency(flags.currency ?? defaults.currency ?? 'KES', entry);
  const [firstName = '', ...otherNames] = flags.name.trim().split(/\s+/);
  return {
    amount: readAmount(flags.amount ?? defaults.amount ?? '1500', currency, '--amount'),
    currency,
    phone: checkPhone(flags.phone ?? defaults.phone ?? '254700000201', entry),
    reference: flags.reference ?? defaults.reference ?? 'ORDER-1001',
    firstName,
    lastName: otherNames.join(' '),
    text: flags.text,
    shortcode: flags.shortcode ?? defaults.shortcode ?? '600000',
    receipt: flags.receipt?.trim() || undefined,
    requestId: flags.requestId?.trim() || undefined,
    settings,
  };
}

function checkCurrency(given: string, entry: CatalogueEntry): string {
  const currency = given.trim().toUpperCase();
  if (!/^[A-Z]{3}$/.test(currency)) throw new CommandError('--currency must be an ISO 4217 code, such as USD');
  if (currency === (entry.onlyCurrency ?? currency)) return currency;
  throw new CommandError(`--currency must be ${entry.onlyCurrency} for ${profileOf(entry).label}`);
}

function checkPhone(given: string, { needsCountryCode }: CatalogueEntry): string {
  const phone = needsCountryCode ? readInternationalPhone(given) : readKenyanPhone(given);
  if (phone) return phone;
  throw new CommandError(
    needsCountryCode
      ? '--phone must have its country code'
      : '--phone must be a Kenyan number, or another with its country code',
  );
}
