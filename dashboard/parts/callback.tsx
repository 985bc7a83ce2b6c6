import type { VNode } from 'preact';
import { post } from '../api/client.ts';
import type { Callback } from '../api/types.ts';
import { CALLBACK_STATUS } from '../logic/statuses.ts';
import { asSentence, callbackName } from '../logic/text.ts';
import { link } from '../navigation.ts';
import { useSession } from '../session.ts';
import { ActionButton } from '../ui/actions.tsx';
import { Code } from '../ui/copy.tsx';
import { Badge, Disclosure, Time } from '../ui/layout.tsx';
import { toast } from '../ui/toast.tsx';

export const MEANINGS: Record<Callback['status'], string> = {
  received: 'It is stored safely, and waits to be read or for the provider to confirm it.',
  processed: 'It was read, and its payment or message is on record.',
  ignored: 'It came from the provider, but reports no payment or message.',
  unreadable:
    'The gateway could not make sense of it, so nothing was recorded. It may be a real payment: check with your provider.',
  rejected:
    'It may be forged, or meant for another account, and is no proof of payment. If a setting of the app was wrong, fix that and reprocess it.',
};

export function ReprocessButton({
  id,
  onDone,
  variant,
}: {
  id: string;
  onDone(): void;
  variant?: string;
}): VNode | null {
  if (!useSession().canWrite) return null;
  async function reprocess(): Promise<void> {
    await post(`/callbacks/${id}/reprocess`);
    toast("Reading it again with today's settings");
    onDone();
  }
  return <ActionButton label="Reprocess" icon="again" variant={variant} run={reprocess} />;
}

export const CallbackList = ({ callbacks }: { callbacks: Callback[] }): VNode => (
  <div class="block">
    <div class="folds">
      {callbacks.map(({ id, action, source, status, received_at, reason, body, query, source_ip }) => (
        <Disclosure
          key={id}
          summary={
            <>
              <span>{callbackName({ action, source })}</span>
              <Badge status={CALLBACK_STATUS[status]} />
              <small>
                <Time at={received_at} exact />
              </small>
            </>
          }
        >
          {reason && <p>{asSentence(reason)}</p>}
          <Code
            label={source === 'provider' ? `As received from ${source_ip}` : 'As it was found'}
            text={body || (query ?? '')}
          />
          <a href={link(`/callbacks/${id}`)}>Open this callback</a>
        </Disclosure>
      ))}
    </div>
  </div>
);
