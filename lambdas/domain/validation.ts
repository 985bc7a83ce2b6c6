import { thousandths } from './money.ts';
import { compilePattern } from './pattern.ts';

/** What a merchant asks of a payment before it happens. With nothing set, every payment is accepted. */
export interface ValidationSettings {
  min_amount?: string | undefined;
  max_amount?: string | undefined;
  reference_pattern?: string | undefined;
  require_expected_payment?: boolean | undefined;
  /** The merchant's own server, which is asked last. */
  url?: string | undefined;
  on_error?: 'accept' | 'reject' | undefined;
}

export interface Refusal {
  cause: 'amount' | 'reference' | 'shortcode' | 'other';
  reason: string;
}

/** Applies the rules that need nothing but the payment. */
export async function checkValidationRules(
  { min_amount, max_amount, reference_pattern }: ValidationSettings,
  payment: { amount: string | null; reference: string | null },
): Promise<Refusal | null> {
  if (reference_pattern !== undefined && !(await compilePattern(reference_pattern))(payment.reference ?? '')) {
    return { cause: 'reference', reason: 'The reference does not match reference_pattern' };
  }
  if (min_amount === undefined && max_amount === undefined) return null;
  if (payment.amount === null) return { cause: 'amount', reason: 'The amount is not a valid one' };
  const amount = thousandths(payment.amount);
  if (min_amount !== undefined && amount < thousandths(min_amount)) {
    return { cause: 'amount', reason: `The amount is below ${min_amount}` };
  }
  if (max_amount !== undefined && amount > thousandths(max_amount)) {
    return { cause: 'amount', reason: `The amount is above ${max_amount}` };
  }
  return null;
}
