import { publicPage } from '../api/public.ts';
import { router } from '../api/router.ts';
import { ROUTES } from '../api/routes/index.ts';
import { lambdaHandler } from '../platform/lambda.ts';
import type { HttpEvent } from '../platform/replies.ts';

const api = router(ROUTES, ({ method }) => method === 'GET');

export const handler = lambdaHandler(async (event: HttpEvent) => (await publicPage(event)) ?? api(event));
