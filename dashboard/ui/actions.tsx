import { type ComponentChildren, isValidElement, type VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type FieldReader, Form } from './form.tsx';
import { Icon, type IconName } from './icons.tsx';
import { toast } from './toast.tsx';

interface ButtonProps {
  label: string;
  icon?: IconName;
  /** CSS classes, such as `primary`, `danger` or `small`. */
  variant?: string;
}

/** It stays enabled while it works, since a disabled button would lose the keyboard's focus. */
export function ActionButton({ label, icon, variant = '', run }: ButtonProps & { run(): Promise<unknown> }): VNode {
  const [busy, setBusy] = useState(false);
  async function start(): Promise<void> {
    if (busy) return;
    setBusy(true);
    await run().catch((error: Error) => toast(error.message, 'bad'));
    setBusy(false);
  }
  return (
    <button type="button" class={`button ${variant}`} aria-busy={busy} onClick={start}>
      {icon && <Icon name={icon} />}
      {label}
    </button>
  );
}

interface DialogProps {
  title: string;
  submit: string;
  danger?: boolean;
  /** If it returns an element, that is shown in place of the form. Otherwise the dialog closes. */
  onSubmit(typed: FieldReader): Promise<unknown>;
  children: ComponentChildren;
}

/** The browser's own modal dialog holds the focus, closes on Escape and gives the focus back. */
function Dialog({ title, onSubmit, onClose, ...form }: DialogProps & { onClose(): void }): VNode {
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useRef<HTMLHeadingElement>(null);
  const [result, setResult] = useState<VNode>();
  useLayoutEffect(() => {
    if (!dialog.current?.open) dialog.current?.showModal();
    // Never the button of a destructive step, which a second Enter would press.
    const first = !result && dialog.current?.querySelector<HTMLElement>('input, select, textarea');
    (first || heading.current)?.focus();
  }, [result]);

  async function submit(typed: FieldReader): Promise<void> {
    const outcome = await onSubmit(typed);
    if (isValidElement(outcome)) setResult(outcome);
    else dialog.current?.close();
  }
  const close = (
    <button type="button" class="button" onClick={() => dialog.current?.close()}>
      {result ? 'Done' : 'Cancel'}
    </button>
  );
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <h2 ref={heading} id={id} tabIndex={-1}>
        {title}
      </h2>
      {result ? (
        <div class="stack">
          {result}
          <div class="row">{close}</div>
        </div>
      ) : (
        <Form {...form} onSubmit={submit} cancel={close} />
      )}
    </dialog>
  );
}

export function DialogButton({ label, icon, variant = '', ...dialog }: ButtonProps & DialogProps): VNode {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" class={`button ${variant}`} aria-haspopup="dialog" onClick={() => setOpen(true)}>
        {icon && <Icon name={icon} />}
        {label}
      </button>
      {open && <Dialog {...dialog} onClose={() => setOpen(false)} />}
    </>
  );
}
