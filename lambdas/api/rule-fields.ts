import * as v from 'valibot';
import { COMPARATORS, findRuleProblem, PHONE_FIELDS, type Rule, type Rules } from '../domain/rules.ts';
import { PAYMENT_PROVIDERS } from '../providers/registry/profiles.ts';
import { readCurrency } from '../reading/amount.ts';
import { readKenyanPhone } from '../reading/phone.ts';
import { orNull } from '../reading/unreadable.ts';
import { invalidField } from './errors.ts';
import { text, textOrNumber } from './fields.ts';

const MAX_CONDITIONS = 20;

const oneRule = {
  field: v.nullish(text(128)),
  comparator: v.nullish(v.picklist(COMPARATORS)),
  keyword: v.nullish(textOrNumber(512)),
  ignore_case: v.optional(v.boolean()),
};

/** The rule fields of a webhook or auto-response. */
export const ruleFields = {
  ...oneRule,
  conditions: v.optional(v.pipe(v.array(v.strictObject(oneRule)), v.maxLength(MAX_CONDITIONS))),
};

const shownRule = {
  field: v.nullable(v.string()),
  comparator: v.nullable(v.picklist(COMPARATORS)),
  keyword: v.nullable(v.string()),
  ignore_case: v.boolean(),
};
export const ruleSchema = v.object(shownRule);
export const shownRules = { ...shownRule, conditions: v.array(ruleSchema) };

const NO_RULE: Rule = { field: null, comparator: null, keyword: null, ignore_case: false };
export const NO_RULES: Rules = { ...NO_RULE, conditions: [] };

type Given = Partial<Rule> & { conditions?: Partial<Rule>[] };

/** Spells a currency or phone number as records do, since `Ksh` or `0712 345 678` would otherwise never match. */
function respellKeyword(field: Rule['field'], comparator: Rule['comparator'], keyword: string): string {
  if (comparator === 'regex') return keyword;
  if (field === 'currency') return orNull(() => readCurrency(keyword, field)) ?? keyword;
  const isSpacedPhone =
    PHONE_FIELDS.includes(field ?? '') && /^[+(\d][\d ()+-]+$/.test(keyword) && readKenyanPhone(keyword);
  return isSpacedPhone ? keyword.replace(/[ ()-]/g, '') : keyword;
}

/** Applies the request's fields to the current rules. Throws a 422 if the result could never match. */
export async function withRuleFields(current: Rules, given: Given): Promise<Rules> {
  const over = (
    base: Rule,
    { field = base.field, comparator = base.comparator, keyword = base.keyword, ignore_case = base.ignore_case }: Given,
  ): Rule => ({
    field,
    comparator,
    keyword: keyword && respellKeyword(field, comparator, keyword),
    ignore_case,
  });
  const rules = {
    ...over(current, given),
    conditions: given.conditions?.map((one) => over(NO_RULE, one)) ?? current.conditions,
  };
  for (const [index, rule] of [rules, ...rules.conditions].entries()) {
    const refusal = await findRuleProblem(rule, PAYMENT_PROVIDERS);
    if (refusal)
      throw invalidField(index === 0 ? refusal.part : `conditions.${index - 1}.${refusal.part}`, refusal.reason);
  }
  return rules;
}
