import type { App } from '../domain/app.ts';
import { parseLogId } from '../domain/ids.ts';
import type { Order } from '../domain/order.ts';
import type { AutoResponse, Webhook } from '../domain/webhook.ts';
import { autoResponses, getApp, webhooks } from '../store/apps.ts';
import { getOrder } from '../store/orders.ts';
import { orNotFound } from './errors.ts';
import type { Caller } from './route.ts';

// Tenant isolation. Every resource belongs to an app, and routes load resources only through these functions, which
// answer 404 unless that app is the caller's.

interface CallerRequest {
  caller: Caller;
  params: Readonly<Record<string, string>>;
}

/** Returns 0, which no resource has, if the path's `id` is not a valid id. */
export const idFromPath = ({ params }: CallerRequest): number =>
  /^[1-9]\d{0,14}$/.test(params.id ?? '') ? Number(params.id) : 0;

export async function findOwnApp({ accountId }: Caller, appId: number | undefined): Promise<App | undefined> {
  const app = appId ? await getApp(appId) : undefined;
  return app?.accountId === accountId ? app : undefined;
}

export const ownApp = async (request: CallerRequest): Promise<App> =>
  orNotFound(await findOwnApp(request.caller, idFromPath(request)), 'app');

export async function requireOwned<Resource extends { appId: number }>(
  caller: Caller,
  resource: Resource | undefined,
  name: string,
): Promise<Resource> {
  return orNotFound((await findOwnApp(caller, resource?.appId)) && resource, name);
}

export const ownWebhook = async (request: CallerRequest): Promise<Webhook> =>
  requireOwned(request.caller, await webhooks.find(idFromPath(request)), 'webhook');

export const ownAutoResponse = async (request: CallerRequest): Promise<AutoResponse> =>
  requireOwned(request.caller, await autoResponses.find(idFromPath(request)), 'auto-response');

export const ownOrder = async ({ caller, params }: CallerRequest): Promise<Order> =>
  requireOwned(caller, await getOrder(params.id ?? ''), 'payment');

/** Returns the path's callback or delivery id if its app is the caller's. It does not check that the entry exists. */
export async function ownLogId(prefix: 'cb' | 'dlv', { caller, params: { id = '' } }: CallerRequest): Promise<string> {
  await requireOwned(caller, parseLogId(prefix, id), prefix === 'cb' ? 'callback' : 'delivery');
  return id;
}
