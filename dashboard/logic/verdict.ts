import { isZero } from '../../lambdas/domain/accountant-export.ts';
import type { Delivery, Order, Story, Suggestion, Webhook } from '../api/types.ts';
import { describeDifference, namesTheOrder, orderName } from './orders.ts';
import { hasFailed, type Tone } from './statuses.ts';
import { asSentence, destinationName, formatMoney, fromNow, joinNames } from './text.ts';

/** One answer to "I paid, where is my order?". */
export interface Verdict {
  tone: Tone;
  headline: string;
  detail: string;
  /** The failed deliveries, which can be sent again. */
  stuck?: Delivery[];
}

export interface PaymentFacts {
  story: Story;
  deliveries: Delivery[];
  webhooks: Webhook[];
  /** The order that the payment is linked to. */
  order?: Order | null;
  /** The orders that it may be for, if it has none. */
  suggestions?: Suggestion[];
}

const PAYMENT_EVENTS = ['payment.completed', 'payment.matched', 'payout.completed'];
/** Deliveries are made just after the record, so a new record without any proves nothing. */
const SETTLING_MS = 10_000;

const FAILURES: Record<NonNullable<Story['failure_code']>, string> = {
  cancelled: 'It was cancelled.',
  timeout: 'It was not approved in time.',
  insufficient_funds: 'The account did not hold enough money.',
  invalid_pin: 'The PIN was wrong.',
  failed: 'The provider refused it.',
};

export const isSettling = (story: Story, now = Date.now()): boolean =>
  Math.abs(now - Date.parse(story.updated_at)) < SETTLING_MS;

/** The temporary webhook of a developer's `tarishi listen`. */
export const isListenerWebhook = ({ callback_url }: Webhook): boolean => callback_url.startsWith('tarishi:');

/** The main answer comes first. A payment whose money needs a look is never plain green. */
export function verdictsOf(facts: PaymentFacts, now = Date.now()): Verdict[] {
  const { story } = facts;
  if (story.status !== 'STATUS_COMPLETED') return [unpaidVerdict(story)];
  if (story.transaction_type === 'PAYMENT_NEUTRAL')
    return [
      { tone: 'plain', headline: 'A transfer between your own accounts', detail: 'No webhook is sent for these.' },
    ];
  const warnings = [orderWarning(facts), refundWarning(story)].filter((warning) => warning !== undefined);
  const delivery = deliveryVerdict(facts, warnings.length === 0, now);
  return [...warnings, warnings.length > 0 && delivery.tone === 'good' ? { ...delivery, tone: 'plain' } : delivery];
}

function unpaidVerdict(story: Story): Verdict {
  const outgoing = story.parent_transaction_id ? 'refund' : 'payout';
  const noun = story.transaction_type === 'PAYMENT_OUT' ? outgoing : 'payment';
  if (story.status === 'STATUS_FAILED') {
    const quote = story.failure_reason ? ` The provider said: ${asSentence(story.failure_reason)}` : '';
    const detail = FAILURES[story.failure_code ?? 'failed'] + quote;
    return { tone: 'bad', headline: `This ${noun} did not go through`, detail };
  }
  if (story.status === 'STATUS_REVERSED')
    return { tone: 'warn', headline: `This ${noun} was reversed`, detail: 'All of the money has gone back.' };
  const detail = 'The provider has not said that the money moved. Wait for that before you act on it.';
  return { tone: 'info', headline: `This ${noun} is not confirmed yet`, detail };
}

function orderWarning({ story, order, suggestions = [] }: PaymentFacts): Verdict | undefined {
  if (story.parent_transaction_id) return undefined;
  const warn = (headline: string, detail: string): Verdict => ({ tone: 'warn', headline, detail });
  if (story.provider_details?.possible_duplicate_of)
    return warn(
      'This may be a payment that is already on record',
      'M-Pesa confirmed a payment like it without giving its receipt. Both are counted until you say that they are the same.',
    );
  const meant = order ?? suggestions.find(namesTheOrder)?.order;
  if (!meant) return undefined;
  const name = `order ${orderName(meant)}`;
  if (meant.status === 'cancelled') return warn(`Paid, but ${name} was cancelled`, 'The customer may be due a refund.');
  if (!order && meant.status === 'completed')
    return warn(`Paid, but another payment had paid ${name}`, 'The customer may have paid twice, or in parts.');
  const difference = describeDifference(story.amount, meant);
  const amounts = `The customer paid ${formatMoney(story)}, and the order is for ${formatMoney(meant)}.`;
  const outcome = order ? 'The difference was accepted, so the order is marked as paid.' : 'The order is still unpaid.';
  if (difference) return warn(`${difference} for ${name}`, `${amounts} ${outcome}`);
  return order ? undefined : warn(`Paid, but not attached to ${name}`, 'The order is still unpaid.');
}

function refundWarning({ amount_refunded: amount, currency }: Story): Verdict | undefined {
  if (isZero(amount)) return undefined;
  const headline = `${formatMoney({ amount, currency })} of this payment was refunded`;
  return { tone: 'warn', headline, detail: 'Each refund is a transaction of its own.' };
}

/** The deliveries that tell one of the merchant's own systems that this money moved. */
function deliveriesThatCount({ story, deliveries }: PaymentFacts, systems: Webhook[]): Delivery[] {
  const isAboutIt = ({ event_type, transaction_id }: Delivery): boolean =>
    story.parent_transaction_id
      ? event_type === 'refund.succeeded' && transaction_id === story.transaction_id
      : PAYMENT_EVENTS.includes(event_type);
  const isToSystem = ({ webhook_id, auto_response_id }: Delivery): boolean =>
    webhook_id === null ? auto_response_id === null : systems.some(({ id }) => id === webhook_id);
  return deliveries.filter((delivery) => isAboutIt(delivery) && isToSystem(delivery));
}

function deliveryVerdict(facts: PaymentFacts, isMainAnswer: boolean, now: number): Verdict {
  const { story, webhooks } = facts;
  const outgoing = story.parent_transaction_id ? 'Refunded. ' : 'Paid out. ';
  const paid = story.transaction_type === 'PAYMENT_OUT' ? outgoing : 'Paid. ';
  const verdict = (tone: Tone, headline: string, detail: string, stuck?: Delivery[]): Verdict => ({
    tone,
    headline: (isMainAnswer ? paid : '') + headline,
    detail,
    stuck,
  });
  /** Completes "The webhook to Shop was ...", in the plural if there are several. */
  function sentenceAbout(some: Delivery[], verb: [one: string, many: string], rest: string): string {
    const names = [...new Set(some.map((one) => destinationName(one, webhooks)))];
    const [noun, agreeing] = names.length > 1 ? ['webhooks', verb[1]] : ['webhook', verb[0]];
    return `The ${noun} to ${joinNames(names)} ${agreeing} ${rest}`;
  }
  // Slack, a developer's listener and a deleted webhook hand over no goods.
  const systems = webhooks.filter((webhook) => webhook.format !== 'slack' && !isListenerWebhook(webhook));
  const sent = deliveriesThatCount(facts, systems);

  const stuck = sent.filter(hasFailed);
  const abandoned = stuck.filter(({ status }) => status === 'abandoned');
  if (abandoned.length > 0) {
    const detail = 'The gateway has stopped trying. Once that system works, send it again.';
    return verdict('bad', sentenceAbout(abandoned, ['was', 'were'], 'not delivered'), detail, stuck);
  }
  if (stuck.length > 0) {
    const [next] = stuck.flatMap(({ next_attempt_at }) => next_attempt_at ?? []).sort();
    const detail = `Nothing is lost: the gateway tries again ${next ? fromNow(next, now) : 'shortly'}.`;
    return verdict('warn', sentenceAbout(stuck, ['has', 'have'], 'not been delivered yet'), detail, stuck);
  }
  const underWay = sent.filter(({ status }) => status !== 'success');
  if (underWay.length > 0 || (sent.length === 0 && systems.length > 0 && isSettling(story, now))) {
    const detail = asSentence(underWay.find(({ reason }) => reason)?.reason ?? 'This page updates by itself');
    return verdict('info', 'The webhook is being sent', detail);
  }
  if (sent.length === 0)
    return verdict('warn', 'The log shows no webhook to your systems', whyNoneWasSent(story, systems));
  const missedSome = systems.some(({ id }) => !sent.some(({ webhook_id }) => webhook_id === id));
  const others = missedSome ? ' Not every webhook got it; the reasons are below.' : '';
  return verdict(
    'good',
    sentenceAbout(sent, ['was', 'were'], 'delivered'),
    `If the order is still missing, look for it there.${others}`,
  );
}

function whyNoneWasSent({ found_by }: Story, systems: Webhook[]): string {
  if (systems.length === 0)
    return 'This app has no webhook to a system of yours. Add one, and handle this payment by hand.';
  const cause =
    found_by === 'statement'
      ? 'It was imported from a statement, perhaps without telling your webhooks.'
      : 'The reason for each webhook is below.';
  return `${cause} You may have to handle this one by hand.`;
}
