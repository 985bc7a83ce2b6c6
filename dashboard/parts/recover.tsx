import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { get, post } from '../api/client.ts';
import type { Recoverable, Recovery, Webhook } from '../api/types.ts';
import { pluralize } from '../logic/text.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Checkbox, Field, type FieldReader } from '../ui/form.tsx';
import { Facts, Notice } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

interface Props {
  webhook: Webhook;
  onChange(): void;
}

/** A longer count is given as "at least", so that opening the dialog never reads a whole log. */
const MAX_COUNT_REQUESTS = 10;

async function countRecoverable(webhook: Webhook, since: string, missing: boolean): Promise<Recoverable> {
  const total: Recoverable = { failed: 0, missing: 0, next_cursor: null };
  for (let requests = 0; requests < MAX_COUNT_REQUESTS; requests++) {
    const query = { since, missing: `${missing}`, cursor: total.next_cursor };
    const page = await get<Recoverable>(`/webhooks/${webhook.id}/recoverable`, query);
    total.failed += page.failed;
    total.missing += page.missing;
    total.next_cursor = page.next_cursor;
    if (page.next_cursor === null) break;
  }
  return total;
}

function Outlook({ webhook, since, missing }: { webhook: Webhook; since: string; missing: boolean }): VNode {
  const load = useLoad(() => countRecoverable(webhook, since, missing), { key: [since, missing], delayMs: 200 });
  function show(counts: Recoverable): VNode {
    const isPartial = counts.next_cursor !== null;
    if (!isPartial && counts.failed + counts.missing === 0) {
      return <Notice tone="info">Nothing has failed{missing && ' or is missing'} since then.</Notice>;
    }
    const failed = pluralize(counts.failed, 'failed delivery', 'failed deliveries');
    const neverSent = missing ? ` and ${pluralize(counts.missing, 'missing event')}` : '';
    return <Notice tone="info">{`${isPartial ? 'At least ' : ''}${failed}${neverSent} will be sent.`}</Notice>;
  }
  return (
    <div aria-live="polite">
      <Loaded load={load}>{show}</Loaded>
    </div>
  );
}

/** A week ago, as a `datetime-local` field holds it. Retries go on for days, so an outage can be that old. */
function defaultSince(): string {
  const weekAgo = new Date();
  weekAgo.setHours(-7 * 24, 0);
  return weekAgo.toLocaleString('sv').slice(0, 16).replace(' ', 'T');
}

function RecoverFields({ webhook }: { webhook: Webhook }): VNode {
  const [typedSince, setTypedSince] = useState(defaultSince);
  const [missing, setMissing] = useState(false);
  const since: string | null = new Date(typedSince).toJSON();
  return (
    <>
      <p>Everything that failed is sent now, even if it is waiting for a retry. What arrived is not sent again.</p>
      {!webhook.enabled && <Notice tone="warn">This webhook is disabled, so it will go on missing new events.</Notice>}
      <Field name="since" label="Since" type="datetime-local" value={typedSince} onValue={setTypedSince} required />
      <Checkbox
        name="missing"
        label="Also send missing events"
        hint="They match today's rules but were never sent here, because a rule was wrong or the webhook is new."
        checked={missing}
        onValue={setMissing}
      />
      {since && <Outlook webhook={webhook} since={since} missing={missing} />}
    </>
  );
}

function Verdict({ recovery: { status, found, delivered, failed_again } }: { recovery: Recovery }): VNode {
  const total = found.failed + found.missing;
  const tally = `${delivered.toLocaleString('en')} of ${total.toLocaleString('en')} delivered`;
  if (status === 'running') {
    return (
      <Notice tone="info" title={total === 0 ? 'Looking for what to send' : `Sending: ${tally}`}>
        You can close this. The gateway goes on by itself.
      </Notice>
    );
  }
  if (total === 0) return <Notice tone="info" title="There was nothing to send" />;
  if (failed_again === 0) return <Notice tone="good" title={tally} />;
  return (
    <Notice tone="bad" title={tally}>
      {failed_again.toLocaleString('en')} failed again. The list of failed deliveries on this page gives the reason.
    </Notice>
  );
}

function Progress({ id, onDone }: { id: string; onDone(): void }): VNode {
  const load = useLoad(() => get<Recovery>(`/recoveries/${id}`), {
    pollAfter: ({ status }) => (status === 'running' ? 1000 : undefined),
  });
  const isDone = load.data?.status === 'done';
  useEffect(() => (isDone ? onDone() : undefined), [isDone]);
  const show = (recovery: Recovery): VNode => (
    <>
      <Verdict recovery={recovery} />
      <Facts
        of={{
          'Had failed': `${recovery.found.failed}`,
          ...(recovery.missing && { 'Were missing': `${recovery.found.missing}` }),
          Delivered: `${recovery.delivered}`,
          'Failed again': `${recovery.failed_again}`,
          ...(!isDone && { Waiting: `${recovery.waiting}` }),
        }}
      />
    </>
  );
  return (
    <div class="stack" aria-live="polite">
      <Loaded load={load}>{show}</Loaded>
    </div>
  );
}

export function RecoverButton({ webhook, onChange }: Props): VNode {
  async function recover(typed: FieldReader): Promise<VNode> {
    const scope = { since: new Date(typed('since')).toJSON(), missing: typed('missing') !== '' };
    const { id } = await post<Recovery>(`/webhooks/${webhook.id}/recover`, scope);
    return <Progress id={id} onDone={onChange} />;
  }
  return (
    <DialogButton label="Recover an outage" icon="again" title="Recover an outage" submit="Send now" onSubmit={recover}>
      <RecoverFields webhook={webhook} />
    </DialogButton>
  );
}
