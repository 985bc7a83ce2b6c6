import type { VNode } from 'preact';
import { get, patch, post, remove } from '../api/client.ts';
import type { DeliveryDetail, Format, Webhook } from '../api/types.ts';
import { isInFlight } from '../logic/statuses.ts';
import { asSentence, formatMilliseconds } from '../logic/text.ts';
import { link, navigate } from '../navigation.ts';
import { ActionButton, DialogButton } from '../ui/actions.tsx';
import { Code, Copyable } from '../ui/copy.tsx';
import { Field, type FieldReader } from '../ui/form.tsx';
import { Disclosure, Notice } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { toast } from '../ui/toast.tsx';
import { attemptStatus, RequestAndResponse } from './delivery.tsx';

interface Props {
  webhook: Webhook;
  format: Format;
  onChange(): void;
}

export const OVERLAPS: [number, string][] = [
  [86_400, 'For a day'],
  [3600, 'For an hour'],
  [604_800, 'For a week'],
  [0, 'Not at all: it has leaked'],
];

const WAITING_FOR_ANSWER = 'Waiting for the answer, for up to 30 seconds';

function TestAnswer({ id, onAnswer }: { id: string; onAnswer(): void }): VNode {
  async function read(): Promise<DeliveryDetail> {
    const delivery = await get<DeliveryDetail>(`/deliveries/${id}`);
    if (!isInFlight(delivery)) onAnswer();
    return delivery;
  }
  const load = useLoad(read, { pollAfter: (delivery) => (isInFlight(delivery) ? 500 : undefined) });
  function show(delivery: DeliveryDetail): VNode {
    const attempt = delivery.attempts.at(-1);
    if (isInFlight(delivery)) return <Notice tone="info">{asSentence(delivery.reason ?? WAITING_FOR_ANSWER)}</Notice>;
    if (!attempt) return <Notice tone="bad">{asSentence(delivery.reason ?? 'The test was not sent')}</Notice>;
    const passed = delivery.status === 'success';
    return (
      <>
        <Notice tone={passed ? 'good' : 'bad'} title={passed ? 'The test arrived' : 'The test failed'}>
          {attempt.status_code === null
            ? attempt.error
            : `${attemptStatus(attempt)[0]} after ${formatMilliseconds(attempt.duration_ms)}`}
        </Notice>
        {attempt.response_body && <Code label="Response" text={attempt.response_body} />}
        <Disclosure summary="What was sent">
          <RequestAndResponse attempt={{ ...attempt, error: null, response_body: null }} />
        </Disclosure>
      </>
    );
  }
  return (
    <div class="stack" aria-live="polite">
      <Loaded load={load}>{show}</Loaded>
    </div>
  );
}

export function TestButton({ webhook, format, onChange, sms }: Props & { sms: boolean }): VNode {
  async function send(typed: FieldReader): Promise<VNode> {
    const { delivery_id } = await post<{ delivery_id: string }>(`/webhooks/${webhook.id}/test`, {
      type: typed('type'),
    });
    return <TestAnswer id={delivery_id} onAnswer={onChange} />;
  }
  const usual = sms && format.events.includes('message.received') ? 'message.received' : 'payment.completed';
  return (
    <DialogButton
      label="Send a test"
      icon="send"
      variant="primary"
      title="Send a test event"
      submit="Send"
      onSubmit={send}
    >
      <p>It skips the rules and records no payment. Its receipt starts with TEST, so that your system can tell.</p>
      <Field name="type" label="Event" value={usual} options={format.events.map((type) => [type, type])} />
    </DialogButton>
  );
}

export function RotateButton({ webhook, format, onChange }: Props): VNode {
  async function rotate(typed: FieldReader): Promise<VNode> {
    const overlap_seconds = Number(typed('overlap_seconds'));
    const { webhook_secret } = await post<{ webhook_secret: string }>(`/webhooks/${webhook.id}/rotate-secret`, {
      overlap_seconds,
    });
    onChange();
    return <Copyable label="New secret" value={webhook_secret} />;
  }
  return (
    <DialogButton label="Rotate secret" title="Rotate the secret" submit="Rotate" onSubmit={rotate}>
      {format.overlaps_secrets ? (
        <Field
          name="overlap_seconds"
          label="Also sign with the old secret"
          hint="That gives you time to update your system."
          options={OVERLAPS}
        />
      ) : (
        <p>This format switches at once. Your system will refuse deliveries until it has the new secret.</p>
      )}
    </DialogButton>
  );
}

export function EnableButton({ webhook: { id, enabled }, onChange }: Props): VNode {
  async function toggle(): Promise<void> {
    await patch(`/webhooks/${id}`, { enabled: !enabled });
    toast(
      enabled
        ? 'Disabled. What it misses is kept, and can be recovered'
        : 'Enabled. Recover the outage to send what it missed',
    );
    onChange();
  }
  return <ActionButton label={enabled ? 'Disable' : 'Enable'} run={toggle} />;
}

export function DeleteButton({ webhook }: Props): VNode {
  async function destroy(): Promise<void> {
    await remove(`/webhooks/${webhook.id}`);
    toast('The webhook is deleted');
    navigate(link('/webhooks'));
  }
  return (
    <DialogButton
      label="Delete"
      variant="danger"
      title="Delete this webhook?"
      submit="Delete webhook"
      danger
      onSubmit={destroy}
    >
      <p>
        It gets no more events, and its unfinished deliveries are abandoned for good. To pause it, disable it instead.
      </p>
    </DialogButton>
  );
}
