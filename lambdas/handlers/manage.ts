import { createRouter } from '../api/router.ts';
import { ROUTES } from '../api/routes/index.ts';
import { lambdaHandler } from '../platform/lambda.ts';

export const handler = lambdaHandler(createRouter(ROUTES, ({ method }) => method !== 'GET'));
