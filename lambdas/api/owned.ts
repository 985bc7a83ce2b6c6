import type { App } from '../domain/app.ts';
import { parseLogId } from '../domain/ids.ts';
import type { Order } from '../domain/order.ts';
import type { AutoResponse, Webhook } from '../domain/webhook.ts';
import { autoResponses, getApp, webhooks } from '../store/apps.ts';
import { getOrder } from '../store/orders.ts';
import { orNotFound } from './errors.ts';
import type { Caller } from './route.ts';

/** Everything belongs to an app, and every route reaches it through here: the one place that keeps accounts apart. */

interface CallerRequest {
  caller: Caller;
  params: Readonly<Record<string, string>>;
}

/** Zero, which names nothing, if the path holds no id. */
export const idIn = ({ params }: CallerRequest): number =>
  /^[1-9]\d{0,14}$/.test(params.id ?? '') ? Number(params.id) : 0;

export async function appOf({ accountId }: Caller, appId: number | undefined): Promise<App | undefined> {
  const app = appId ? await getApp(appId) : undefined;
  return app?.accountId === accountId ? app : undefined;
}

export const ownApp = async (request: CallerRequest): Promise<App> =>
  orNotFound(await appOf(request.caller, idIn(request)), 'app');

export async function requireOwned<Thing extends { appId: number }>(
  caller: Caller,
  thing: Thing | undefined,
  name: string,
): Promise<Thing> {
  return orNotFound((await appOf(caller, thing?.appId)) && thing, name);
}

export const ownWebhook = async (request: CallerRequest): Promise<Webhook> =>
  requireOwned(request.caller, await webhooks.find(idIn(request)), 'webhook');

export const ownAutoResponse = async (request: CallerRequest): Promise<AutoResponse> =>
  requireOwned(request.caller, await autoResponses.find(idIn(request)), 'auto-response');

export const ownOrder = async ({ caller, params }: CallerRequest): Promise<Order> =>
  requireOwned(caller, await getOrder(params.id ?? ''), 'payment');

/** The id of a callback or delivery in one of the caller's apps. It may still name nothing. */
export async function ownLogId(prefix: 'cb' | 'dlv', { caller, params: { id = '' } }: CallerRequest): Promise<string> {
  await requireOwned(caller, parseLogId(prefix, id), prefix === 'cb' ? 'callback' : 'delivery');
  return id;
}
