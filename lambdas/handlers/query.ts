import { publicPage } from '../api/public.ts';
import { createRouter } from '../api/router.ts';
import { ROUTES } from '../api/routes/index.ts';
import { lambdaHandler } from '../platform/lambda.ts';
import type { HttpEvent } from '../platform/replies.ts';

const api = createRouter(ROUTES, ({ method }) => method === 'GET');

export const handler = lambdaHandler(async (event: HttpEvent) => (await publicPage(event)) ?? api(event));
