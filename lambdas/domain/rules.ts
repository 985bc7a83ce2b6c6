import { type Event, isMessageEvent, isTransactionEvent } from './event.ts';
import { MESSAGE_STATUSES, NO_MESSAGE_DETAILS } from './message.ts';
import { compilePattern, findPatternProblem } from './pattern.ts';
import { CHANNELS, customerOf, DIRECTIONS, FAILURE_CODES, NO_DETAILS, STATUSES } from './transaction.ts';

const TEXT_TESTS = {
  equals: (value: string, keyword: string) => value === keyword,
  not_equals: (value: string, keyword: string) => value !== keyword,
  contains: (value: string, keyword: string) => value.includes(keyword),
  starts_with: (value: string, keyword: string) => value.startsWith(keyword),
  ends_with: (value: string, keyword: string) => value.endsWith(keyword),
};
const NUMBER_TESTS = {
  equals: (value: bigint, keyword: bigint) => value === keyword,
  not_equals: (value: bigint, keyword: bigint) => value !== keyword,
  gt: (value: bigint, keyword: bigint) => value > keyword,
  gte: (value: bigint, keyword: bigint) => value >= keyword,
  lt: (value: bigint, keyword: bigint) => value < keyword,
  lte: (value: bigint, keyword: bigint) => value <= keyword,
};

export const COMPARATORS = [
  'equals',
  'not_equals',
  'contains',
  'starts_with',
  'ends_with',
  'regex',
  'gt',
  'gte',
  'lt',
  'lte',
  '*',
] as const;

export interface Rule {
  field: string | null;
  comparator: (typeof COMPARATORS)[number] | null;
  keyword: string | null;
  ignore_case: boolean;
}

/** A webhook's or auto-response's own rule, and further ones that must all hold too. */
export interface Rules extends Rule {
  conditions: Rule[];
}

export const RULE_FIELDS: readonly string[] = [
  ...new Set([
    ...['phone', 'account', 'id', 'app_id', 'transaction_id', 'status', 'created_at', 'updated_at'],
    ...Object.keys(NO_DETAILS),
    ...['sms_app_id', 'message_id', 'direction'],
    ...Object.keys(NO_MESSAGE_DETAILS),
  ]),
];
const NESTED_FIELD = /^(metadata|provider_details)\.(.+)$/;
const AMOUNT_FIELDS = ['amount', 'fee', 'cost'];
export const PHONE_FIELDS = ['phone', 'payer_account', 'payee_account', 'from', 'to'];
const FIXED_VALUES: Record<string, readonly string[]> = {
  status: [...STATUSES, ...MESSAGE_STATUSES],
  transaction_type: DIRECTIONS,
  type: CHANNELS,
  failure_code: FAILURE_CODES,
  direction: ['inbound', 'outbound'],
};

export const isField = (field: string): boolean => RULE_FIELDS.includes(field) || NESTED_FIELD.test(field);

/** A field of an event's data, as text. */
export function eventField(event: Event, field: string): string | null {
  if (field === 'account') return eventField(event, 'reference');
  if (field === 'phone' && isTransactionEvent(event)) return customerOf(event.data).account;
  if (field === 'phone' && isMessageEvent(event)) return event.data[event.data.direction === 'inbound' ? 'from' : 'to'];
  const value = field.split('.').reduce<unknown>(own, event.data) ?? null;
  return value === null || typeof value === 'string' ? value : JSON.stringify(value);
}

const own = (holder: unknown, key: string): unknown =>
  holder && typeof holder === 'object' && Object.hasOwn(holder, key) ? Reflect.get(holder, key) : undefined;

/** The first rule that an event does not meet. */
export async function findUnmetRule(rules: Rules, event: Event): Promise<Rule | undefined> {
  for (const { field, comparator, keyword, ignore_case } of [rules, ...rules.conditions]) {
    const rule = { field, comparator, keyword, ignore_case };
    if (!(await ruleMatches(rule, event))) return rule;
  }
  return undefined;
}

/** A rule on the reference sees both the order's and what the payer typed. `not_equals` must hold for both. */
async function ruleMatches(rule: Rule, event: Event): Promise<boolean> {
  const matches = await valueMatches(rule, eventField(event, rule.field ?? ''));
  const isOnReference = rule.field === 'reference' || rule.field === 'account';
  const typed = isOnReference ? eventField(event, 'payer_reference') : null;
  if (typed === null) return matches;
  const typedMatches = await valueMatches(rule, typed);
  return rule.comparator === 'not_equals' ? matches && typedMatches : matches || typedMatches;
}

async function valueMatches({ field, comparator, keyword, ignore_case }: Rule, value: string | null): Promise<boolean> {
  if (field === null || comparator === null || keyword === null || comparator === '*' || keyword === '*') return true;
  if (value === null) return comparator === 'not_equals';

  const isPhoneField = PHONE_FIELDS.includes(field);
  const bare = (text: string): string => (isPhoneField ? text.replace(/^\+/, '') : text);
  if (comparator === 'regex') {
    const matches = await compilePattern(keyword, ignore_case);
    return matches(bare(value)) || (isPhoneField && /^\+?\d+$/.test(value) && matches(`+${bare(value)}`));
  }
  if (AMOUNT_FIELDS.includes(field) && has(NUMBER_TESTS, comparator)) {
    const [left, right] = [exactNumber(value), exactNumber(keyword)];
    return left !== null && right !== null && NUMBER_TESTS[comparator](left, right);
  }
  const plain = (text: string): string => (ignore_case ? bare(text).toLowerCase() : bare(text));
  const spelled = isPhoneField && /^0[17]/.test(keyword) ? inKenyanSpelling(value) : value;
  return has(TEXT_TESTS, comparator) && TEXT_TESTS[comparator](plain(spelled), plain(keyword));
}

const inKenyanSpelling = (phone: string): string => phone.replace(/^\+?254(?=[17]\d{8}$)/, '0');

const has = <Tests extends object>(tests: Tests, name: PropertyKey): name is keyof Tests => name in tests;

/** In billionths, since carriers' costs have more places than payments. */
function exactNumber(text: string): bigint | null {
  const [, whole, fraction = ''] = /^(\d{1,15}|[1-9]\d{0,2}(?:,\d{3}){1,4})(?:\.(\d{1,9}))?$/.exec(text.trim()) ?? [];
  return whole === undefined ? null : BigInt(whole.replaceAll(',', '') + fraction.padEnd(9, '0'));
}

/** Says what is wrong with a rule that can never work. */
export async function findRuleProblem(
  rule: Rule,
  paymentProviders: readonly string[],
): Promise<{ part: keyof Rule; reason: string } | null> {
  const { field, comparator, keyword } = rule;
  if (field !== null && field !== '*' && !isField(field)) {
    return { part: 'field', reason: `must be metadata.<key> or one of ${RULE_FIELDS.join(', ')}` };
  }
  if (comparator === '*' || keyword === '*' || (field ?? comparator ?? keyword) === null) return null;
  if (field === null || field === '*') return { part: 'field', reason: 'must name the field to compare' };
  if (comparator === null) return { part: 'comparator', reason: 'is required with a field' };
  if (keyword === null) return { part: 'keyword', reason: 'is required with a field' };

  if (AMOUNT_FIELDS.includes(field) && has(NUMBER_TESTS, comparator)) {
    return exactNumber(keyword) === null ? { part: 'keyword', reason: 'must be an amount, such as 1500.00' } : null;
  }
  if (comparator === 'regex') {
    const reason = await findPatternProblem(keyword);
    return reason ? { part: 'keyword', reason } : null;
  }
  if (!has(TEXT_TESTS, comparator)) {
    return { part: 'comparator', reason: `can be ${comparator} only for ${AMOUNT_FIELDS.join(', ')}` };
  }
  const values = field === 'payment_provider' ? paymentProviders : FIXED_VALUES[field];
  const isKeyword = (value: string): boolean =>
    rule.ignore_case ? value.toLowerCase() === keyword.toLowerCase() : value === keyword;
  if (comparator === 'equals' && values && !values.some(isKeyword)) {
    return { part: 'keyword', reason: `can never equal ${field}, which is one of ${values.join(', ')}` };
  }
  return null;
}
