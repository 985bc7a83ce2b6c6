import { type ComponentChildren, createContext, type InputHTMLAttributes, type VNode } from 'preact';
import { useContext, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { ApiError } from '../api/client.ts';
import { asSentence } from '../logic/text.ts';
import { Notice } from './layout.tsx';

/** Returns the trimmed value of the control with that name. For an unticked box that is the empty string. */
export type FieldReader = (name: string) => string;

/** The API's error, and the name of the control that it is about. */
const FormError = createContext<{ name?: string; problem: string } | undefined>(undefined);

interface FormProps {
  submit: string;
  danger?: boolean;
  cancel?: ComponentChildren;
  onSubmit(typed: FieldReader): Promise<unknown>;
  children?: ComponentChildren;
}

/** Controls are named as the API names its fields, so that an error is shown beside the one that caused it. */
export function Form({ submit, danger, cancel, onSubmit, children }: FormProps): VNode {
  const form = useRef<HTMLFormElement>(null);
  const [busy, setBusy] = useState(false);
  const [formError, setFormError] = useState<{ name?: string; problem: string }>();

  function showError(error: Error): void {
    const field = (error instanceof ApiError && error.field) || '';
    const name = field.replace(/\.\d+$/, '');
    const control = name && form.current?.querySelector<HTMLElement>(`.field [name="${CSS.escape(name)}"]`);
    setFormError(control ? { name, problem: error.message.replace(field, 'This') } : { problem: error.message });
    if (!control) return;
    control.closest('details')?.setAttribute('open', '');
    control.focus();
  }

  async function send(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (busy) return;
    const values = new FormData(event.currentTarget as HTMLFormElement);
    setBusy(true);
    setFormError(undefined);
    await onSubmit((name) => `${values.get(name) ?? ''}`.trim()).catch(showError);
    setBusy(false);
  }

  return (
    <form ref={form} class="stack" onSubmit={send}>
      <FormError.Provider value={formError}>{children}</FormError.Provider>
      {formError && !formError.name && (
        <div role="alert">
          <Notice tone="bad">{asSentence(formError.problem)}</Notice>
        </div>
      )}
      <div class="row">
        <button type="submit" class={danger ? 'button danger solid' : 'button primary'} aria-busy={busy}>
          {submit}
        </button>
        {cancel}
      </div>
    </form>
  );
}

interface FieldProps
  extends Pick<InputHTMLAttributes<HTMLInputElement>, 'type' | 'placeholder' | 'inputMode' | 'maxLength'> {
  name: string;
  label: string;
  hint?: ComponentChildren;
  required?: boolean;
  autocomplete?: string;
  optional?: boolean;
  /** The current value if there is an `onValue`, and otherwise the initial one. */
  value?: string | null;
  onValue?(value: string): void;
  /** Makes it a select. */
  options?: (readonly [value: string | number, label: string])[];
  /** Makes it a text area. */
  rows?: number;
}

export function Field({ label, hint, optional, value, onValue, options, rows, type, ...rest }: FieldProps): VNode {
  const id = useId();
  const formError = useContext(FormError);
  const problem = formError?.name === rest.name && asSentence(formError.problem);
  const [ownValue, setOwnValue] = useState(value ?? `${options?.[0]?.[0] ?? ''}`);
  useLayoutEffect(() => {
    if (typeof value === 'string') setOwnValue(value);
  }, [value]);
  // Browsers ignore `off` for passwords, and would put the saved API key into a field for another secret.
  const { autocomplete = type === 'password' ? 'new-password' : 'off' } = rest;
  const control = {
    ...rest,
    id,
    value: onValue ? (value ?? '') : ownValue,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => (onValue ?? setOwnValue)(currentTarget.value),
    'aria-invalid': Boolean(problem),
    'aria-describedby': `${id}-notes`,
  };
  return (
    <div class="field">
      <label for={id}>
        {label}
        {optional && <span class="muted"> (optional)</span>}
      </label>
      {options && (
        <select {...control}>
          {options.map(([option, text]) => (
            <option key={option} value={option}>
              {text}
            </option>
          ))}
        </select>
      )}
      {rows && <textarea {...control} rows={rows} />}
      {!options && !rows && (
        <input {...control} type={type as 'text'} autocomplete={autocomplete} autocapitalize="off" spellcheck={false} />
      )}
      <div id={`${id}-notes`} class="notes">
        {problem && (
          <small class="problem" role="alert">
            {problem}
          </small>
        )}
        {hint && <small>{hint}</small>}
      </div>
    </div>
  );
}

interface CheckboxProps {
  name?: string;
  label: ComponentChildren;
  hint?: string;
  /** The current state if there is an `onValue`, and otherwise the initial one. */
  checked?: boolean;
  onValue?(checked: boolean): void;
}

export function Checkbox({ name, label, hint, checked = false, onValue }: CheckboxProps): VNode {
  const [ownValue, setOwnValue] = useState(checked);
  return (
    <label class="check">
      <input
        type="checkbox"
        name={name}
        checked={onValue ? checked : ownValue}
        onChange={({ currentTarget }) => (onValue ?? setOwnValue)(currentTarget.checked)}
      />
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

export const CancelLink = ({ to }: { to: string }): VNode => (
  <a class="button" href={to}>
    Cancel
  </a>
);
