import { handleCallback } from '../ingest/handle-callback.ts';
import { lambdaHandler } from '../platform/lambda.ts';

export const handler = lambdaHandler(handleCallback);
