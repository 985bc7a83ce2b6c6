// The least that a handler could do for a callback. It has the real ones' SDK options, and is bundled as they are.
import { randomUUID } from 'node:crypto';
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import middy from '@middy/core';
import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { CLIENT_OPTIONS } from '../../lambdas/platform/aws.ts';

const dynamo = new DynamoDBClient(CLIENT_OPTIONS);
const sqs = new SQSClient({ ...CLIENT_OPTIONS, useQueueUrlAsEndpoint: false });

export const handler = middy<APIGatewayProxyEventV2>({ timeoutEarlyInMillis: 0 }).handler(
  async ({ body = '', headers }) => {
    const Item = { pk: { S: randomUUID() }, sk: { S: 'floor' }, body: { S: body } };
    await Promise.all([
      dynamo.send(new PutItemCommand({ TableName: process.env.LOG_TABLE, Item })),
      sqs.send(new SendMessageCommand({ QueueUrl: headers['x-queue-url'], MessageBody: body })),
    ]);
    return {
      statusCode: 200,
      headers: { 'content-type': 'application/json' },
      body: '{"ResultCode":0,"ResultDesc":"Accepted"}',
    };
  },
);
