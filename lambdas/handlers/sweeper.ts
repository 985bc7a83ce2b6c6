import { lambdaHandler } from '../platform/lambda.ts';
import { sweep } from '../sweep/sweep.ts';

export const handler = lambdaHandler((_event: unknown, context) => sweep(() => context.getRemainingTimeInMillis()));
