import type { App } from '../domain/app.ts';
import { digest } from '../domain/ids.ts';
import type { Order } from '../domain/order.ts';
import { withPushReply } from '../domain/order-progress.ts';
import { newPrompt, type Prompt } from '../domain/prompt.ts';
import { logWarning } from '../platform/logger.ts';
import type { Prompter, PushOutcome } from '../providers/prompter.ts';
import { prompterOf } from '../providers/registry/prompters.ts';
import { changeOrder } from '../store/orders.ts';
import { invalidField } from './errors.ts';

/*
 * A prompt is stored before it is sent, and only the request that stored it sends it. Whatever fails, the payer is
 * therefore never prompted twice.
 */

const NOT_ANSWERED = { status: 'unknown', reason: "The provider's answer has not been recorded" } as const;
const NOT_SENT: PushOutcome = { status: 'refused', reason: 'The gateway failed before it sent the prompt. Try again' };

/** How an app starts payments. */
export interface PushSetup {
  prompter: Prompter;
  queryAfterMs: number;
}

export async function pushSetupOf(app: App): Promise<PushSetup | undefined> {
  const prompter = prompterOf(app);
  const settings = await prompter?.settingsOf(app);
  return prompter && settings && { prompter, ...settings };
}

/** A prompt that the merchant has sent itself. */
export const merchantPrompt = (checkoutRequestId: string, setup: PushSetup | undefined, now: number): Prompt =>
  newPrompt({ checkoutRequestId }, setup?.queryAfterMs, now);

/** A prompt for the gateway to send, with the reference to send in it. Throws if it cannot be sent. */
export function gatewayPrompt(
  app: App,
  order: Order,
  setup: PushSetup | undefined,
  now: number,
): { prompt: Prompt; promptReference: string | null } {
  if (!setup) {
    const setting = prompterOf(app)?.requiredSetting;
    throw invalidField(
      'push',
      setting ? `needs settings.${setting} on the app` : `is not possible on a ${app.provider} app`,
    );
  }
  const { prompter, queryAfterMs } = setup;
  const found = prompter.findProblem(order);
  if (found) throw invalidField(found.field, found.problem);
  const fits = order.reference !== null && order.reference.length <= prompter.longestReference;
  const promptReference = fits ? null : digest(order.id).slice(0, prompter.longestReference).toUpperCase();
  return { prompt: newPrompt({ push: NOT_ANSWERED }, queryAfterMs, now), promptReference };
}

/** Sends an order's latest prompt, which this request has just stored, and stores the provider's answer. */
export async function sendPrompt(app: App, order: Order, { prompter }: PushSetup): Promise<Order> {
  const { id, amount, phone, reference, promptReference } = order;
  const request = {
    orderId: id,
    amount,
    phone: phone as string,
    accountReference: (promptReference ?? reference) as string,
  };
  const outcome = await prompter.push(app, request).catch((error) => {
    logWarning('A prompt was not sent', error, { app: app.id });
    return NOT_SENT;
  });
  const reply = { checkoutRequestId: null, reason: null, ...outcome };
  try {
    return (
      (await changeOrder(id, (current) => withPushReply(current, order.prompts.length - 1, reply, Date.now()))) ?? order
    );
  } catch (error) {
    // An error would make the merchant ask again. The prompt's callback names the order, so it still links.
    logWarning("A provider's answer to a prompt was not stored", error, { app: app.id });
    return order;
  }
}
