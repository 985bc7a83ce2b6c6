import type { Callback } from '../domain/callback.ts';
import { parseLogId } from '../domain/ids.ts';
import { awaitAll } from '../platform/async.ts';
import { environment } from '../platform/environment.ts';
import { type Job, parseJob } from '../queues/jobs.ts';
import { deleteMessages, type QueueMessage, receiveMessages } from '../queues/receive.ts';
import { enqueueAll } from '../queues/send.ts';
import { restoreCallback } from '../store/callbacks.ts';
import { readEmbedded } from '../store/collection.ts';
import type { HasTime } from './requeue.ts';

/**
 * During a long outage of the table, callbacks that only the match queue holds end up as its dead letters. This stores
 * them and queues them again. Any other dead letter is left for the operator to see.
 */
export async function rescueDeadLetteredCallbacks(hasTime: HasTime): Promise<void> {
  const url = environment('MATCH_DEAD_LETTERS_URL');
  const seen = new Set<string>();
  while (hasTime()) {
    const messages = (await receiveMessages(url, 1)).filter(({ id }) => !seen.has(id));
    if (messages.length === 0) return;
    for (const { id } of messages) seen.add(id);
    const rescued = messages.flatMap((message) => {
      const callback = embeddedCallback(message);
      return callback ? [{ ...message, callback }] : [];
    });
    await awaitAll(rescued.map(({ callback }) => restoreCallback(callback, Date.now())));
    await enqueueAll(
      'match',
      rescued.map(({ callback }) => ({ job: { kind: 'callback', id: callback.id } })),
    );
    await deleteMessages(url, rescued);
  }
}

function embeddedCallback({ body }: QueueMessage): Callback | undefined {
  try {
    const job = parseJob<Job>(body);
    const callback = job.kind === 'callback' && job.embedded ? readEmbedded<Callback>(job.embedded).value : undefined;
    return callback && parseLogId('cb', callback.id) && callback;
  } catch {
    return undefined;
  }
}
