import { SECOND } from '../domain/time.ts';
import type { QueueName } from './jobs.ts';

/** An app is flooding a queue while this instance sends it more than five of the app's messages a second. */
const FLOOD_MESSAGES = 10;
const WINDOW_MS = 2 * SECOND;

/** When each app's latest messages were sent to each queue, oldest first. */
const sentAt = new Map<string, number[]>();

/**
 * Returns the message group for an app's next message. SQS holds back a group that floods a queue, but charges a
 * quarter more for grouped messages, so only a flood gets a group. Retries always do, since each can hold a worker.
 */
export function messageGroupFor(queue: QueueName, appId: number, now: number): string | undefined {
  const key = `${queue}/${appId}`;
  const recent = (sentAt.get(key) ?? []).filter((time) => now - time < WINDOW_MS).slice(-FLOOD_MESSAGES);
  sentAt.set(key, [...recent, now]);
  return queue === 'retry' || recent.length === FLOOD_MESSAGES ? String(appId) : undefined;
}
