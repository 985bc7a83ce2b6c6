import * as v from 'valibot';
import { toThousandths } from '../../domain/money.ts';
import { MAX_PATTERN_LENGTH } from '../../domain/pattern.ts';
import { readAmount } from '../../reading/amount.ts';
import { orNull } from '../../reading/unreadable.ts';
import type { RefusalCause, Reply } from '../driver.ts';
import { jsonReply } from '../intake.ts';
import { ACCEPTED } from './intake.ts';
import { SHILLINGS } from './values.ts';

/** A plain number is kept as it was given, and may be zero. Any other spelling is read as a callback's amount is. */
function readLimit(value: string | number): string | null {
  const text = String(value).trim();
  return toThousandths(text) !== null ? text : orNull(() => readAmount(text, SHILLINGS, 'limit').replace(/\.00$/, ''));
}

const limit = v.pipe(
  v.union([v.string(), v.number()], 'must be an amount'),
  v.transform(readLimit),
  v.string('must be an amount, such as "10" or "99.50"'),
);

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

const REJECT_CODES: Record<RefusalCause, string> = {
  phone: 'C2B00011',
  reference: 'C2B00012',
  amount: 'C2B00013',
  kyc: 'C2B00014',
  shortcode: 'C2B00015',
  other: 'C2B00016',
};

/** A null cause accepts the payment. */
export function validationReply(
  cause: RefusalCause | null,
  settings?: v.InferOutput<typeof validationSettings>,
): Reply {
  if (cause === null) return ACCEPTED;
  return jsonReply({
    ResultCode: settings?.reject_codes === 'daraja' ? REJECT_CODES[cause] : 1,
    ResultDesc: 'Rejected',
  });
}
