import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError, post } from '../api/client.ts';
import type { Preview, Rule } from '../api/types.ts';
import { comparatorsFor, MESSAGE_FIELDS, PAYMENT_FIELDS, ruleFields, rulePath } from '../logic/rules.ts';
import { asSentence, customerName, formatMoney, pluralize } from '../logic/text.ts';
import { Checkbox, Field } from '../ui/form.tsx';
import { Icon } from '../ui/icons.tsx';
import { Card, Notice } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

/** The webhook's own rule, and twenty conditions. */
const MAX_RULES = 21;
const TYPING_PAUSE_MS = 300;
const OTHER_FIELD = 'metadata.';

interface RowProps {
  rule: Rule;
  index: number;
  fields: Record<string, string>;
  onChange(rule: Rule): void;
  onRemove(): void;
}

function RuleRow({ rule, index, fields, onChange, onRemove }: RowProps): VNode {
  const [isTyped, setTyped] = useState(!Object.hasOwn(fields, rule.field ?? ''));
  const name = (part: keyof Rule): string => rulePath(index, part);
  function choose(field: string): void {
    setTyped(field === OTHER_FIELD);
    const fits = comparatorsFor({ ...rule, field, comparator: null }).some(([one]) => one === rule.comparator);
    onChange({ ...rule, field, comparator: fits ? rule.comparator : 'equals' });
  }
  return (
    <fieldset class="rule">
      <legend class="hidden">Rule {index + 1}</legend>
      <Field
        name=""
        label={index === 0 ? 'Only when' : 'And when'}
        value={isTyped ? OTHER_FIELD : rule.field}
        onValue={choose}
        options={[...Object.entries(fields), [OTHER_FIELD, 'Another field']]}
      />
      {isTyped && (
        <Field
          name={name('field')}
          label="Field name"
          value={rule.field}
          required
          onValue={(field) => onChange({ ...rule, field })}
        />
      )}
      <Field
        name={name('comparator')}
        label="Comparison"
        value={rule.comparator}
        options={comparatorsFor(rule)}
        onValue={(comparator) => onChange({ ...rule, comparator: comparator as Rule['comparator'] })}
      />
      <Field
        name={name('keyword')}
        label="Value"
        value={rule.keyword}
        required
        maxLength={512}
        onValue={(keyword) => onChange({ ...rule, keyword })}
      />
      <div class="row">
        <Checkbox
          label="Ignore capitals"
          checked={rule.ignore_case}
          onValue={(ignore_case) => onChange({ ...rule, ignore_case })}
        />
        <button type="button" class="button small" onClick={onRemove}>
          Remove<span class="hidden"> rule {index + 1}</span>
        </button>
      </div>
    </fieldset>
  );
}

export function RuleEditor({
  rules,
  sms,
  onChange,
}: {
  rules: Rule[];
  sms?: boolean;
  onChange(rules: Rule[]): void;
}): VNode {
  const addButton = useRef<HTMLButtonElement>(null);
  // Rows keep state of their own, so after a removal they all start afresh.
  const [removals, setRemovals] = useState(0);
  const blank: Rule = {
    field: sms ? 'message' : 'reference',
    comparator: 'starts_with',
    keyword: '',
    ignore_case: true,
  };
  function removeRule(index: number): void {
    onChange(rules.toSpliced(index, 1));
    setRemovals(removals + 1);
    addButton.current?.focus();
  }
  return (
    <div class="stack">
      {rules.map((rule, index) => (
        <RuleRow
          key={`${removals}/${sms}/${index}`}
          rule={rule}
          index={index}
          fields={sms ? MESSAGE_FIELDS : PAYMENT_FIELDS}
          onChange={(changed) => onChange(rules.with(index, changed))}
          onRemove={() => removeRule(index)}
        />
      ))}
      <div class="row">
        <button
          ref={addButton}
          type="button"
          class="button"
          disabled={rules.length >= MAX_RULES}
          onClick={() => onChange([...rules, blank])}
        >
          <Icon name="plus" /> Add a rule
        </button>
        {rules.length === 0 && <small>Without a rule, every {sms ? 'message' : 'payment'} counts.</small>}
      </div>
    </div>
  );
}

interface PreviewProps {
  appId: number;
  rules: Rule[];
  events: string[] | null;
  format?: string;
}

export function RulePreview({ appId, rules, events, format }: PreviewProps): VNode {
  const draft = JSON.stringify({ ...ruleFields(rules.filter(({ keyword }) => keyword)), events, format });
  const [settled, setSettled] = useState(draft);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(draft), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft]);
  // A rule that can never work is an answer here, and not a failure to load.
  const refusal = (error: unknown): string => {
    if (!(error instanceof ApiError) || error.status !== 422) throw error;
    return error.message.replace(
      /^(conditions\.\d+\.)?(\w+)/,
      (_, __, part) => `The ${part === 'keyword' ? 'value' : part}`,
    );
  };
  const load = useLoad(() => post<Preview>(`/apps/${appId}/rule-preview`, JSON.parse(settled)).catch(refusal), {
    key: appId,
    version: settled,
  });

  return (
    <Card title="Try it on recent payments">
      <Loaded load={load}>
        {(preview) => (
          <>
            <div role="status">
              {typeof preview === 'string' ? (
                <Notice tone="warn">{asSentence(preview)}</Notice>
              ) : (
                <p class="muted">{tally(preview)}</p>
              )}
            </div>
            {typeof preview !== 'string' && preview.data.length > 0 && <Matches preview={preview} />}
          </>
        )}
      </Loaded>
    </Card>
  );
}

const tally = ({ data }: Preview): string =>
  data.length === 0
    ? 'This app has no payments to try it on yet.'
    : `${data.filter(({ matches }) => matches).length} of the latest ${pluralize(data.length, 'payment')} would match.`;

const Matches = ({ preview }: { preview: Preview }): VNode => (
  // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, which the keyboard must be able to do
  <ul class="matches" tabIndex={0} aria-label="Recent payments">
    {preview.data
      .toSorted((a, b) => Number(b.matches) - Number(a.matches))
      .map(({ transaction, matches, reason }) => (
        <li key={transaction.id} class={matches ? 'good' : 'plain'}>
          <Icon name={matches ? 'good' : 'plain'} />
          <div>
            <span class="hidden">{matches ? 'Matches: ' : 'Does not match: '}</span>
            <bdi>{transaction.reference ?? transaction.transaction_id}</bdi>
          </div>
          <span>{formatMoney(transaction)}</span>
          <small>{reason ?? customerName(transaction)}</small>
        </li>
      ))}
  </ul>
);
