import { formatPhone } from '../../lambdas/domain/phone-display.ts';
import type { App, Order } from '../api/types.ts';
import type { Tone } from './statuses.ts';
import { asSentence } from './text.ts';

/** Whether it also has a passkey is a secret, so a prompt may still be refused for lack of one. */
export const callsDaraja = (app: App): boolean => 'daraja' in app.settings;

/** What to say of an unpaid order whose latest prompt the gateway sent. Null for any other order. */
export function explainPrompt(order: Order): { tone: Tone; title: string; text: string } | null {
  const { push, status, phone_number } = order;
  const reason = push?.reason ? asSentence(push.reason) : '';
  if (push?.status === 'refused' && (status === 'pending' || status === 'failed'))
    return { tone: 'bad', title: 'No prompt was sent', text: reason };
  if (!push || status !== 'pending') return null;
  if (push.status === 'unknown') {
    const text = `${reason} Ask the customer before you prompt again. If they pay, this order still completes.`;
    return { tone: 'warn', title: 'The prompt may not have reached the phone', text };
  }
  const text = `A prompt was sent to ${formatPhone(phone_number ?? '')}. They enter their M-Pesa PIN to pay.`;
  return { tone: 'info', title: 'Waiting for the customer', text };
}
