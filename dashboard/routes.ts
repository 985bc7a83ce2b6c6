import type { FunctionComponent } from 'preact';
import type { PageProps } from './navigation.ts';
import { AppPage } from './pages/app.tsx';
import { EditApp, NewApp } from './pages/app-form.tsx';
import { Apps } from './pages/apps.tsx';
import { AutoResponseForm } from './pages/auto-response-form.tsx';
import { AutoResponses } from './pages/auto-responses.tsx';
import { CallbackPage, DeliveryPage, MessagePage } from './pages/entries.tsx';
import { HealthPage } from './pages/health.tsx';
import { Home } from './pages/home.tsx';
import { Keys } from './pages/keys.tsx';
import { Callbacks, Deliveries, Messages, Transactions } from './pages/logs.tsx';
import { OrderPage } from './pages/order.tsx';
import { Orders } from './pages/orders.tsx';
import { ReconcilePage } from './pages/reconcile.tsx';
import { Search } from './pages/search.tsx';
import { StoryPage } from './pages/story.tsx';
import { SummaryPage } from './pages/summary.tsx';
import { UnmatchedPage } from './pages/unmatched.tsx';
import { WebhookPage } from './pages/webhook.tsx';
import { WebhookForm } from './pages/webhook-form.tsx';
import { Webhooks } from './pages/webhooks.tsx';

/** The first pattern that fits wins. */
export const ROUTES: [pattern: string, page: FunctionComponent<PageProps>, needs?: 'write'][] = [
  ['/', Home],
  ['/search', Search],
  ['/summary', SummaryPage],
  ['/health', HealthPage],
  ['/transactions', Transactions],
  ['/transactions/#/*', StoryPage],
  ['/expected', Orders],
  ['/expected/#', OrderPage],
  ['/unmatched', UnmatchedPage],
  ['/reconcile', ReconcilePage],
  ['/messages', Messages],
  ['/messages/#/*', MessagePage],
  ['/deliveries', Deliveries],
  ['/deliveries/#', DeliveryPage],
  ['/callbacks', Callbacks],
  ['/callbacks/#', CallbackPage],
  ['/apps', Apps],
  ['/apps/new', NewApp, 'write'],
  ['/apps/#', AppPage],
  ['/apps/#/edit', EditApp, 'write'],
  ['/webhooks', Webhooks],
  ['/webhooks/new', WebhookForm, 'write'],
  ['/webhooks/#', WebhookPage],
  ['/webhooks/#/edit', WebhookForm, 'write'],
  ['/auto-responses', AutoResponses],
  ['/auto-responses/new', AutoResponseForm, 'write'],
  ['/auto-responses/#/edit', AutoResponseForm, 'write'],
  ['/keys', Keys],
];
