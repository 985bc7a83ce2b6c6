import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { formatPhone } from '../../lambdas/domain/phone-display.ts';
import { postIdempotent } from '../api/client.ts';
import type { App, Order } from '../api/types.ts';
import { callsDaraja } from '../logic/prompts.ts';
import { formatMoney } from '../logic/text.ts';
import { link, navigate } from '../navigation.ts';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Field, type FieldReader } from '../ui/form.tsx';

/** A request that is sent again after an error keeps its idempotency key, so the phone gets one prompt. */
function usePostOnce(): (path: string, body: object) => Promise<Order> {
  const keys = useRef(new Map<string, string>()).current;
  return async (path, body) => {
    const request = JSON.stringify([path, body]);
    const key = keys.get(request) ?? crypto.randomUUID();
    keys.set(request, key);
    const order = await postIdempotent<Order>(path, body, key);
    keys.delete(request);
    return order;
  };
}

export function RequestPaymentButton({ apps }: { apps: App[] }): VNode {
  const postOnce = usePostOnce();
  async function request(typed: FieldReader): Promise<void> {
    const { id } = await postOnce(`/apps/${typed('app') || apps[0]?.id}/payments`, {
      phone_number: typed('phone_number'),
      amount: typed('amount'),
      currency: 'KES',
      reference: typed('reference') || null,
      push: true,
    });
    navigate(link(`/expected/${id}`));
  }
  return (
    <DialogButton
      label="Request a payment"
      icon="send"
      variant="primary"
      title="Request a payment"
      submit="Send the prompt"
      onSubmit={request}
    >
      <p class="muted">The customer gets an M-Pesa prompt on their phone, and pays by entering their PIN.</p>
      {apps.length > 1 && <Field name="app" label="App" options={apps.map(({ id, name }) => [id, name])} />}
      <div class="pair">
        <Field name="phone_number" label="Phone" type="tel" placeholder="0712 345 678" required />
        <Field name="amount" label="Amount in KES" inputMode="numeric" required />
      </div>
      <Field
        name="reference"
        label="Reference"
        hint="Your order or invoice number. The customer sees it if it has at most 12 characters."
        optional
      />
    </DialogButton>
  );
}

/** Shows nothing unless the order is unpaid, could be prompted for, and has no prompt that is known to be open. */
export function PromptButton({ order, onDone }: { order: Order; onDone(): void }): VNode | null {
  const postOnce = usePostOnce();
  const app = useSession().apps.find(({ id }) => id === order.app_id);
  const { id, status, push, phone_number, checkout_request_id } = order;
  const isAwaited = status === 'pending' && checkout_request_id !== null && push?.status !== 'unknown';
  const isUnpaid = status !== 'completed' && status !== 'cancelled' && !order.needs_receipt;
  if (!app || !callsDaraja(app) || !phone_number || order.currency !== 'KES' || !isUnpaid || isAwaited) return null;
  const label = push || checkout_request_id ? 'Prompt again' : 'Prompt the customer';
  return (
    <DialogButton
      label={label}
      icon="send"
      variant="primary"
      title={`${label}?`}
      submit="Send the prompt"
      onSubmit={() => postOnce(`/payments/${id}/push`, {}).then(onDone)}
    >
      <p>
        {formatPhone(phone_number)} will be asked to pay {formatMoney(order)}.
      </p>
    </DialogButton>
  );
}
