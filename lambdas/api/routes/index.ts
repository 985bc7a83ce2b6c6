import type { Route } from '../route.ts';
import { accountRoutes } from './accounts.ts';
import { appRoutes } from './apps.ts';
import { autoResponseRoutes } from './auto-responses.ts';
import { bookRoutes } from './books.ts';
import { callbackRoutes } from './callbacks.ts';
import { darajaRoutes } from './daraja.ts';
import { deliveryRoutes } from './deliveries.ts';
import { formatsRoute } from './formats.ts';
import { healthRoute } from './health.ts';
import { listenRoute } from './listen.ts';
import { messagesRoute } from './messages.ts';
import { attachRoute } from './order-attach.ts';
import { pushRoute } from './order-push.ts';
import { orderRoutes } from './orders.ts';
import { publishRoute } from './publish.ts';
import { recoverRoutes } from './recover.ts';
import { statementRoutes } from './statements.ts';
import { statusRoute } from './status.ts';
import { storyRoute } from './story.ts';
import { transactionsRoute } from './transactions.ts';
import { unmatchedRoute } from './unmatched.ts';
import { webhookToolRoutes } from './webhook-tools.ts';
import { webhookRoutes } from './webhooks.ts';

export const ROUTES_BY_TOPIC: Readonly<Record<string, readonly Route[]>> = {
  'Accounts and keys': accountRoutes,
  Apps: appRoutes,
  Webhooks: [...webhookRoutes, ...webhookToolRoutes, ...recoverRoutes, listenRoute, healthRoute, formatsRoute],
  Logs: [transactionsRoute, storyRoute, messagesRoute, ...callbackRoutes, ...deliveryRoutes],
  Books: [...bookRoutes, unmatchedRoute],
  Statements: statementRoutes,
  Events: [publishRoute],
  Orders: [...orderRoutes, pushRoute, attachRoute],
  Daraja: darajaRoutes,
  'Auto-responses': autoResponseRoutes,
  Gateway: [statusRoute],
};

export const ROUTES: readonly Route[] = Object.values(ROUTES_BY_TOPIC).flat();
