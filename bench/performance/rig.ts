import { GetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import type { Client } from '../../harness/merchant.ts';
import { eventually } from '../../harness/wait.ts';
import { WORK_QUEUE_NAMES } from '../../lib/function-specs.ts';
import type { Runtime } from '../../local/runtime.ts';
import type { Traffic } from './traffic.ts';

/** An M-Pesa app whose webhooks all lead to the traffic's receiver. */
export async function newShop(
  merchant: Client,
  traffic: Traffic,
  webhooks = 1,
  fields = {},
): Promise<{ id: number; url: string }> {
  const { id, callback_url } = await merchant.app();
  for (let made = 0; made < webhooks; made++) {
    await merchant.ok('POST', `/apps/${id}/webhooks`, { callback_url: traffic.receiverUrl, ...fields });
  }
  return { id, url: `${callback_url}/confirmation` };
}

/** A webhook arrives before its delivery is recorded, so a count must wait for the workers too. */
export function untilIdle({ clients, queueUrls }: Runtime): Promise<void> {
  return eventually(async () => {
    for (const queue of WORK_QUEUE_NAMES) {
      const command = new GetQueueAttributesCommand({ QueueUrl: queueUrls[queue], AttributeNames: ['All'] });
      const { Attributes = {} } = await clients.sqs.send(command);
      const held =
        Number(Attributes.ApproximateNumberOfMessages) + Number(Attributes.ApproximateNumberOfMessagesNotVisible);
      if (held > 0) throw new Error(`The ${queue} queue still holds ${held} messages`);
    }
  }, 120);
}
