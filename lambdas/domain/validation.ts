import * as v from 'valibot';
import { thousandths, toThousandths } from './money.ts';
import { compilePattern, MAX_PATTERN_LENGTH } from './pattern.ts';

const limit = v.pipe(
  v.union([v.string(), v.number()], 'must be an amount'),
  v.transform((value) => String(value).trim()),
  v.transform((value) => (/^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(value) ? value.replaceAll(',', '') : value)),
  v.check((value) => toThousandths(value) !== null, 'must be an amount, such as "10" or "99.50"'),
);

/** What a merchant asks of a payment before it happens. With nothing set, every payment is accepted. */
export const validationSettings = v.pipe(
  v.strictObject({
    min_amount: v.optional(limit),
    max_amount: v.optional(limit),
    reference_pattern: v.optional(v.pipe(v.string(), v.maxLength(MAX_PATTERN_LENGTH))),
    require_expected_payment: v.optional(v.boolean()),
    url: v.optional(v.pipe(v.string(), v.trim(), v.maxLength(2048))),
    on_error: v.optional(v.picklist(['accept', 'reject'])),
    reject_codes: v.optional(v.picklist(['daraja'])),
  }),
  v.forward(
    v.check(
      ({ min_amount = '', max_amount = '' }) =>
        (toThousandths(min_amount) ?? 0) <= (toThousandths(max_amount) ?? Number.POSITIVE_INFINITY),
      'must not be below min_amount',
    ),
    ['max_amount'],
  ),
);

export type ValidationSettings = v.InferOutput<typeof validationSettings>;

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
