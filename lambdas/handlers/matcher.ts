import type { SQSEvent } from 'aws-lambda';
import { matchConsumer } from '../match/jobs.ts';
import { lambdaHandler } from '../platform/lambda.ts';
import { consumeBatch } from '../queues/worker.ts';

export const handler = lambdaHandler((event: SQSEvent, context) => consumeBatch(event, context, matchConsumer));
