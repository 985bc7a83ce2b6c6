import type { Gateway } from '../api/client.ts';
import type { App, Callback } from '../api/resources.ts';
import { type Findings, failed, type Outcome, ok, warning } from './findings.ts';

const MOST_COUNTED = 100;

const countOf = (callbacks: readonly Callback[], kind: string): string =>
  `${callbacks.length}${callbacks.length === MOST_COUNTED ? ' or more' : ''} ${kind} callback${callbacks.length === 1 ? '' : 's'}`;

/** Changes nothing. Its one call to Daraja asks about a prompt that does not exist. */
export async function checkRealApp(gateway: Gateway, app: App, since: string, findings: Findings): Promise<void> {
  const name = `app ${app.id}`;
  if (app.callback_url) await findings.run(`${name} callbacks`, () => checkCallbacks(gateway, app, since));
  if (!app.settings.daraja) return;
  await findings.run(`${name} daraja`, () => checkDaraja(gateway, app));
  if ((app.settings.daraja as { pull_every?: number }).pull_every) {
    await findings.run(`${name} pull`, () => checkPull(gateway, app));
  }
}

async function checkCallbacks(gateway: Gateway, { id }: App, since: string): Promise<Outcome> {
  const list = (status: Callback['status'], from: string, most: number): Promise<Callback[]> =>
    gateway.list(`/apps/${id}/callbacks`, { status, since: from }, most);
  const unreadable = await list('unreadable', since, MOST_COUNTED);
  const rejected = await list('rejected', since, MOST_COUNTED);
  const [lastUnreadable, lastRejected] = [unreadable[0], rejected[0]];
  const details = [
    lastUnreadable && `${countOf(unreadable, 'unreadable')}, the latest ${lastUnreadable.id}: ${lastUnreadable.reason}`,
    lastRejected && `${countOf(rejected, 'rejected')}, the latest ${lastRejected.id}: ${lastRejected.reason}`,
  ].filter(Boolean);
  const fixes = [
    lastUnreadable && 'An unreadable callback may be a payment: read it in the dashboard, and upgrade the gateway',
    lastRejected && "If the provider sent the rejected ones, correct the URL that it has, or the app's key or settings",
    'Then process them again with "tarishi replay <callback id>"',
  ].filter(Boolean);
  if (details.length === 0) return ok(`No unreadable or rejected callback since ${since.slice(0, 10)}`);
  // Anyone can cause a rejection. It means a fault only if the provider has not got through since.
  const getsThrough = lastRejected && (await list('processed', lastRejected.received_at, 1)).length > 0;
  return (getsThrough && !lastUnreadable ? warning : failed)(details.join('. '), fixes.join('. '));
}

async function checkDaraja(gateway: Gateway, { id }: App): Promise<Outcome> {
  type Reply = { status: 'accepted' | 'refused' | 'unknown'; reason: string | null };
  const { status, reason } = await gateway.call<Reply>('POST', `/apps/${id}/check-daraja`, {});
  if (status === 'accepted') return ok("Daraja accepts the app's credentials");
  if (status === 'unknown') {
    return warning(`Daraja gave no clear answer: ${reason}`, 'Run this again in a few minutes');
  }
  const fix = "Correct the app's settings.daraja from the Daraja portal. Sandbox keys need sandbox set to true";
  return failed(`Daraja refuses the app's credentials: ${reason}`, fix);
}

async function checkPull(gateway: Gateway, { id }: App): Promise<Outcome> {
  type Reply = { pull: { status: string; reason: string | null; checked_until: string | null } };
  const { status, reason, checked_until } = (await gateway.get<Reply>(`/apps/${id}/reconciliation`)).pull;
  if (status === 'working') return ok(`Pull works, and has checked until ${checked_until}`);
  const fix = `Have Safaricom enable Pull for the shortcode, and register it with POST /apps/${id}/register-pull`;
  return (status === 'failing' ? failed : warning)(`Pull is ${status}: ${reason}`, fix);
}
