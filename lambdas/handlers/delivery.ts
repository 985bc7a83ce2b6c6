import type { SQSEvent } from 'aws-lambda';
import { deliveryConsumer } from '../deliver/jobs.ts';
import { environment } from '../platform/environment.ts';
import { lambdaHandler } from '../platform/lambda.ts';
import { consumeBatch } from '../queues/worker.ts';

export const handler = lambdaHandler((event: SQSEvent, context) => {
  const queue = event.Records[0]?.eventSourceARN === environment('RETRY_QUEUE_ARN') ? 'retry' : 'delivery';
  return consumeBatch(event, context, deliveryConsumer(queue));
});
