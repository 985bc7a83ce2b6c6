import type { Delivery, Story, Webhook } from '../api/types.ts';
import { hasFailed, type Tone } from './statuses.ts';
import { asSentence, destinationName, fromNow, joinNames } from './text.ts';

/** The answer to "I paid, where is my order?". */
export interface Verdict {
  tone: Tone;
  headline: string;
  detail: string;
  /** The deliveries that sending again could mend. */
  stuck?: Delivery[];
}

const MONEY_MOVED = ['payment.completed', 'payout.completed', 'refund.succeeded'];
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

export function verdictOf(story: Story, deliveries: Delivery[], webhooks: Webhook[], now = Date.now()): Verdict {
  const noun = story.transaction_type === 'PAYMENT_OUT' ? 'payout' : 'payment';
  switch (story.status) {
    case 'STATUS_COMPLETED':
      return story.transaction_type === 'PAYMENT_NEUTRAL'
        ? { tone: 'plain', headline: 'A transfer between your own accounts', detail: 'No webhook is sent for these.' }
        : afterPayment(story, deliveries, webhooks, now);
    case 'STATUS_FAILED': {
      const quote = story.failure_reason ? ` The provider said: ${asSentence(story.failure_reason)}` : '';
      const detail = FAILURES[story.failure_code ?? 'failed'] + quote;
      return { tone: 'bad', headline: `This ${noun} did not go through`, detail };
    }
    case 'STATUS_REVERSED':
      return { tone: 'warn', headline: `This ${noun} was reversed`, detail: 'All of the money has gone back.' };
    default:
      return {
        tone: 'info',
        headline: `This ${noun} is not confirmed yet`,
        detail: 'The provider has not said that the money moved. Wait for that before you act on it.',
      };
  }
}

function afterPayment(story: Story, deliveries: Delivery[], webhooks: Webhook[], now: number): Verdict {
  const paid = story.transaction_type === 'PAYMENT_OUT' ? 'Paid out' : 'Paid';
  const names = (some: Delivery[]): string => joinNames(some.map((one) => destinationName(one, webhooks)));
  // A Slack message or a text releases no order, and a refund's delivery says nothing of its payment's.
  const isSlack = (id: number | null): boolean => webhooks.some((one) => one.id === id && one.format === 'slack');
  const wanted = story.parent_transaction_id ? MONEY_MOVED : MONEY_MOVED.slice(0, 2);
  const news = deliveries.filter(
    ({ event_type, transaction_id, auto_response_id, webhook_id }) =>
      wanted.includes(event_type) &&
      (!story.parent_transaction_id || transaction_id === story.transaction_id) &&
      auto_response_id === null &&
      !isSlack(webhook_id),
  );

  const stuck = news.filter(hasFailed);
  const abandoned = stuck.filter(({ status }) => status === 'abandoned');
  if (abandoned.length > 0) {
    const detail = 'The gateway has stopped trying. Once that system works, send the payment again.';
    return { tone: 'bad', headline: `${paid}, but the news did not reach ${names(abandoned)}`, detail, stuck };
  }
  if (stuck.length > 0) {
    const [next] = stuck.flatMap(({ next_attempt_at }) => next_attempt_at ?? []).sort();
    const detail = `Nothing is lost: the gateway tries again ${next ? fromNow(next, now) : 'shortly'}.`;
    return { tone: 'warn', headline: `${paid}, but the news has not reached ${names(stuck)} yet`, detail, stuck };
  }
  const underWay = news.filter(({ status }) => status !== 'success');
  if (underWay.length > 0 || (news.length === 0 && isSettling(story, now))) {
    const detail = asSentence(underWay.find(({ reason }) => reason)?.reason ?? 'This page updates by itself');
    return { tone: 'info', headline: `${paid}, and the news is on its way`, detail };
  }
  if (news.length === 0) {
    const detail = webhooks.some(({ id }) => !isSlack(id))
      ? 'The reason for each webhook is below. You may have to handle this one by hand.'
      : 'This app has no webhook to a system of yours. Add one, and handle this payment by hand.';
    return { tone: 'warn', headline: `${paid}, but the log shows no delivery to your systems`, detail };
  }
  const others = webhooks.filter(({ id }) => !isSlack(id) && !news.some(({ webhook_id }) => webhook_id === id));
  const rest = others.length > 0 ? ' Not every webhook got it; the reasons are below.' : '';
  return {
    tone: 'good',
    headline: `${paid}, and the news reached ${names(news)}`,
    detail: `If the order is still missing, look for it there.${rest}`,
  };
}
