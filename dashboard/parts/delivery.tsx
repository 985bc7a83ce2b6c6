import type { ComponentChildren, VNode } from 'preact';
import { get, post } from '../api/client.ts';
import type { Attempt, Delivery, DeliveryDetail } from '../api/types.ts';
import { DELIVERY_STATUS, type StatusLabel } from '../logic/statuses.ts';
import { asSentence, formatDateTime, formatMilliseconds, fromNow, pluralize } from '../logic/text.ts';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Code } from '../ui/copy.tsx';
import { Badge, Disclosure, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { toast } from '../ui/toast.tsx';

export function attemptStatus({ status_code, error, duration_ms }: Attempt): StatusLabel {
  if (status_code !== null) return [`HTTP ${status_code}`, status_code < 300 && !error ? 'good' : 'bad'];
  if (error) return ['No answer', 'bad'];
  return duration_ms === null ? ['Waiting', 'info'] : ['Sent', 'good'];
}

export function RequestAndResponse({ attempt }: { attempt: Attempt }): VNode {
  const headers = Object.entries(attempt.request_headers).map(([name, value]) => `${name}: ${value}`);
  return (
    <>
      {attempt.error && <Code label="Error" text={attempt.error} />}
      {attempt.response_body !== null && <Code label="Response" text={attempt.response_body} />}
      <Code label="Request" text={[attempt.url, ...headers].join('\n')} />
      <Code label="Request body" text={attempt.request_body} />
    </>
  );
}

export const Attempts = ({ attempts, openLast }: { attempts: Attempt[]; openLast?: boolean }): VNode => (
  <div class="folds">
    {attempts.map((attempt, index) => (
      <Disclosure
        key={attempt.number}
        open={openLast && index === attempts.length - 1}
        summary={
          <>
            <span>Attempt {attempt.number}</span>
            <Badge status={attemptStatus(attempt)} />
            <small>
              <Time at={attempt.started_at} exact />
              {attempt.duration_ms !== null && ` · ${formatMilliseconds(attempt.duration_ms)}`}
            </small>
          </>
        }
      >
        <RequestAndResponse attempt={attempt} />
      </Disclosure>
    ))}
  </div>
);

export function describeProgress({ status, reason, attempt_count, next_attempt_at, updated_at }: Delivery): string {
  const why = reason ? `${asSentence(reason)} ` : '';
  if (status === 'success')
    return `Arrived ${formatDateTime(updated_at)}${attempt_count > 1 ? `, on attempt ${attempt_count}` : ''}.`;
  if (status === 'abandoned')
    return `${why}Stopped after ${pluralize(attempt_count, 'attempt')}. It is kept, and can be replayed.`;
  return next_attempt_at
    ? `${why}Next attempt ${fromNow(next_attempt_at)} (${formatDateTime(next_attempt_at)}).`
    : 'Waiting for an answer.';
}

interface ReplayProps {
  deliveries: Delivery[];
  onDone(): void;
  label?: string;
  variant?: string;
}

export function ReplayButton({ deliveries, onDone, label = 'Replay', variant }: ReplayProps): VNode | null {
  if (!useSession().canWrite) return null;
  async function replay(): Promise<void> {
    await Promise.all(deliveries.map(({ id }) => post(`/deliveries/${id}/replay`)));
    toast('Sending again');
    onDone();
  }
  return (
    <DialogButton
      label={label}
      icon="again"
      variant={variant}
      title="Send this again?"
      submit="Send now"
      onSubmit={replay}
    >
      <p>
        {deliveries.some(({ status }) => status === 'success')
          ? 'It has arrived once already. A system that does not check for repeats may act on it twice.'
          : 'The gateway makes one more attempt now, with the same event.'}
      </p>
    </DialogButton>
  );
}

export function DeliveryBlock(props: { delivery: Delivery; to: ComponentChildren; onChange(): void }): VNode {
  const { delivery, to, onChange } = props;
  const load = useLoad(() => get<DeliveryDetail>(`/deliveries/${delivery.id}`), { version: delivery.updated_at });
  return (
    <div class="block">
      <div class="block-head">
        <div>
          <div class="row">
            <strong>{to}</strong>
            <Badge status={DELIVERY_STATUS[delivery.status]} />
          </div>
          <small>{describeProgress(delivery)}</small>
        </div>
        <ReplayButton deliveries={[delivery]} onDone={onChange} variant="small" />
      </div>
      <Loaded load={load}>{({ attempts }) => <Attempts attempts={attempts} />}</Loaded>
    </div>
  );
}
