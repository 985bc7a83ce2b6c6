import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { indentJson } from '../logic/text.ts';
import { Icon } from './icons.tsx';

function CopyButton({ text, what }: { text: string; what: string }): VNode {
  const [outcome, setOutcome] = useState<string>();
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(undefined), 2000);
    return () => clearTimeout(timer);
  }, [outcome]);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome('Copied');
    } catch {
      setOutcome('Copy it by hand');
    }
  }
  return (
    <button type="button" class="button small" aria-live="polite" onClick={copy}>
      <Icon name={outcome === 'Copied' ? 'good' : 'copy'} />
      {outcome ?? 'Copy'}
      <span class="hidden"> {what}</span>
    </button>
  );
}

export function Copyable({ label, value, secret }: { label: string; value: string; secret?: boolean }): VNode {
  const [covered, setCovered] = useState(secret);
  return (
    <div class="copyable">
      <small>{label}</small>
      <div>
        <code>{covered ? '•'.repeat(14) : value}</code>
        <span class="row">
          {secret && (
            <button type="button" class="button small" onClick={() => setCovered(!covered)}>
              {covered ? 'Show' : 'Hide'}
              <span class="hidden"> {label}</span>
            </button>
          )}
          <CopyButton text={value} what={label} />
        </span>
      </div>
    </div>
  );
}

/** JSON is indented for reading, but copied as it is, since signatures cover the exact text. */
export const Code = ({ label, text }: { label: string; text: string }): VNode => (
  <div class="code">
    <div>
      <small>{label}</small>
      {text && <CopyButton text={text} what={label} />}
    </div>
    {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, which the keyboard must be able to do */}
    <pre tabIndex={0}>{text ? indentJson(text) : '(empty)'}</pre>
  </div>
);
