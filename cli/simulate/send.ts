import type { SimulatedCallback, Simulator } from '../../lambdas/providers/simulator.ts';
import { sendRequest } from '../api/http.ts';
import type { Callback } from '../api/resources.ts';
import { CommandError } from '../errors.ts';
import { printRow } from '../output.ts';
import { isRead } from '../replay.ts';
import { type WaitOptions, waitFor } from '../waiting.ts';
import type { Target } from './target.ts';

/** A simulated callback, serialized and signed. */
export interface PreparedRequest extends Pick<SimulatedCallback, 'label' | 'answer' | 'isAccepted'> {
  method: string;
  url: string;
  headers: Record<string, string>;
  body: string;
}

export interface SentRequest extends PreparedRequest {
  reply: string;
  /** Its entry in the gateway's log, if the command waited for that. */
  callback?: Callback;
}

interface SendOptions extends WaitOptions {
  readonly json?: boolean;
  readonly signal: AbortSignal;
  onSend(prepared: PreparedRequest): void;
}

type Signer = Pick<Simulator, 'signing'>;

export function prepareRequest(
  callback: SimulatedCallback,
  { signing }: Signer,
  to: Target,
  key = '',
): PreparedRequest {
  const { method = 'POST', action, body: fields, ...rest } = callback;
  const isForm = fields instanceof URLSearchParams;
  const body = isForm ? fields.toString() : JSON.stringify(fields);
  const url = to.callbackUrl.href + (action ? `/${encodeURIComponent(action)}` : '');
  const contentType = isForm ? 'application/x-www-form-urlencoded' : 'application/json';
  return { ...rest, method, url, headers: { 'Content-Type': contentType, ...signing?.headers(key, url, body) }, body };
}

/** Whether the gateway took a callback, and the words to print for it. */
export function assessReply({ callback, reply, isAccepted }: SentRequest): { isGood: boolean; summary: string } {
  if (isAccepted) {
    const isGood = isAccepted(reply);
    return { isGood, summary: `${isGood ? 'accepted' : 'rejected'}  ${reply}` };
  }
  if (!callback) return { isGood: true, summary: 'acknowledged' };
  return { isGood: isRead(callback), summary: [callback.status, callback.reason].filter(Boolean).join(': ') };
}

/** Waits for each callback to be read before it sends the next, so that they keep their order. Stops at a refusal. */
export async function sendInTurn(
  requests: PreparedRequest[],
  signer: Signer,
  { api }: Target,
  options: SendOptions,
): Promise<SentRequest[]> {
  const results: SentRequest[] = [];
  for (const prepared of requests) {
    const awaitReading = api && options.wait && !prepared.isAccepted && (await watchLog(api, options));
    options.onSend(prepared);
    const sent = await sendOne(prepared, signer, options.signal);
    if (awaitReading) sent.callback = await awaitReading(prepared.body);
    results.push(sent);
    const { isGood, summary } = assessReply(sent);
    if (!options.json) printRow([`${sent.label}:`, summary]);
    if (!isGood) break;
  }
  return results;
}

async function sendOne(prepared: PreparedRequest, { signing }: Signer, signal: AbortSignal): Promise<SentRequest> {
  const { status, text } = await sendRequest(new URL(prepared.url), { ...prepared, signal });
  if (status === 200) return { ...prepared, reply: text };
  const proof = signing ? `--provider-key against the app's ${signing.setting}` : "the URL's token";
  const advice = status === 401 ? `Check ${proof}, and the app's allowed_ips` : text.slice(0, 200);
  throw new CommandError(`The gateway answered the ${prepared.label} with ${status}. ${advice}`);
}

/**
 * Returns a function that waits until a new callback with a given body has been read. The reply does not give a
 * callback's id, and an earlier callback can have the same body.
 */
async function watchLog(
  { gateway, app }: NonNullable<Target['api']>,
  { timeout, signal }: SendOptions,
): Promise<(body: string) => Promise<Callback>> {
  const latest = (): Promise<Callback[]> => gateway.list<Callback>(`/apps/${app.id}/callbacks`, {}, 100);
  const earlier = new Set((await latest()).map(({ id }) => id));
  const findRead = async (body: string): Promise<Callback | undefined> => {
    const found = (await latest()).find((callback) => callback.body === body && !earlier.has(callback.id));
    return found?.status === 'received' ? undefined : found;
  };
  return (body) => waitFor('the gateway to read the callback', timeout, () => findRead(body), signal);
}
