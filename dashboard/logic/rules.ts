import type { Message, Rule, Rules, Transaction } from '../api/types.ts';

type Fields = Partial<Record<keyof Transaction | keyof Message | 'phone', string>>;

/** The fields that are offered by name. Any other can be typed. */
export const PAYMENT_FIELDS = {
  reference: 'Reference',
  amount: 'Amount',
  phone: 'Phone',
  payer_name: 'Payer name',
  payee_account: 'Paid to',
  currency: 'Currency',
  transaction_id: 'Receipt',
  payment_provider: 'Provider',
  transaction_type: 'Direction',
  failure_code: 'Failure code',
} satisfies Fields;

export const MESSAGE_FIELDS = { message: 'Text', from: 'From', to: 'To', phone: 'Phone' } satisfies Fields;

export const COMPARATORS: Record<NonNullable<Rule['comparator']>, string> = {
  equals: 'is',
  not_equals: 'is not',
  contains: 'contains',
  starts_with: 'starts with',
  ends_with: 'ends with',
  regex: 'matches the pattern',
  gt: 'is more than',
  gte: 'is at least',
  lt: 'is less than',
  lte: 'is at most',
  '*': 'is anything',
};

export function comparatorsFor({ field, comparator }: Rule): [string, string][] {
  const offered = ['amount', 'fee', 'cost'].includes(field ?? '')
    ? ['equals', 'not_equals', 'gt', 'gte', 'lt', 'lte']
    : ['equals', 'not_equals', 'contains', 'starts_with', 'ends_with', 'regex'];
  return Object.entries(COMPARATORS).filter(([name]) => offered.includes(name) || name === comparator);
}

/** The API has one rule and further conditions. People see one list, without the rules that match everything. */
export const rulesIn = (owner: Rules): Rule[] =>
  [owner, ...owner.conditions]
    .map(({ field, comparator, keyword, ignore_case }) => ({ field, comparator, keyword, ignore_case }))
    .filter(({ field, comparator, keyword }) => field !== null && comparator !== '*' && keyword !== '*');

export function ruleFields([first, ...conditions]: Rule[]): Rules {
  return { field: null, comparator: null, keyword: null, ignore_case: false, ...first, conditions };
}

/** The API's name for one field of the rule at an index, such as `conditions.0.keyword`. */
export const rulePath = (index: number, part: keyof Rule): string =>
  index === 0 ? part : `conditions.${index - 1}.${part}`;

export function describeRules(owner: Rules): string | null {
  const labels: Record<string, string> = { ...MESSAGE_FIELDS, ...PAYMENT_FIELDS, account: 'Reference' };
  const described = rulesIn(owner).map(
    ({ field, comparator, keyword, ignore_case }) =>
      `${labels[field ?? ''] ?? field} ${COMPARATORS[comparator ?? '*']} “${keyword}”${ignore_case ? ' in any case' : ''}`,
  );
  return described.join(' and ') || null;
}
