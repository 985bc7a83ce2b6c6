import { BatchWriteItemCommand } from '@aws-sdk/client-dynamodb';
import { marshall } from '@aws-sdk/util-dynamodb';
import type { Gateway } from '../../harness/gateway.ts';
import type { Pump } from '../../harness/pump.ts';
import { newCallbackId, parseLogId, timeCode } from '../../lambdas/domain/ids.ts';
import { HOUR } from '../../lambdas/domain/time.ts';
import { chunks } from '../../lambdas/platform/async.ts';
import { shardOf } from '../../lambdas/store/shards.ts';

/** As much of a callback whose message was lost as the sweeper reads, with the marker that leads to it. */
export function lostCallback(appId: number, time: number, marker: 'entry' | 'hour') {
  const id = newCallbackId(appId, time);
  const { position: sk } = parseLogId('cb', id);
  const pk = shardOf(`cb#${appId}`, sk);
  const markers = {
    entry: { pk: 'active#entries', sk: `${sk}#${pk}` },
    hour: { pk: 'active', sk: `${timeCode(time - (time % HOUR))}#${appId}` },
  };
  return { id, items: [{ pk, sk, rev: 'seeded', job: JSON.stringify({ kind: 'callback', id }) }, markers[marker]] };
}

export async function seed({ clients }: Gateway, table: string, items: object[]) {
  for (const batch of chunks(items, 25)) {
    const requests = batch.map((item) => ({ PutRequest: { Item: marshall(item) } }));
    await clients.dynamodb.send(new BatchWriteItemCommand({ RequestItems: { [table]: requests } }));
  }
}

/** Empties the match queue, and gives the ids of its jobs, sorted. */
export async function takeQueuedIds(pump: Pump) {
  const ids: string[] = [];
  for (let messages = await pump.take('match'); messages.length > 0; messages = await pump.take('match')) {
    ids.push(...messages.map(({ Body }) => JSON.parse(Body).id));
    await pump.remove('match', messages);
  }
  return ids.sort();
}

export const lastSweeperLag = ({ logs }: Gateway): number =>
  JSON.parse(logs.findLast(({ text }) => text.includes('SweeperLag')).text).SweeperLag;
