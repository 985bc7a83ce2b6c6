import { ApiError, type Gateway } from '../api/client.ts';
import { checkCertificate, checkDomain, checkHealth, UNREACHABLE_FIX } from './address.ts';
import { checkQuota, checkSweeperLag, checkSweeperRuns } from './background.ts';
import { API_FIX, type Findings, failed, type GatewayStatus, type Outcome, ok, skipped } from './findings.ts';
import { checkRealApp } from './real-apps.ts';
import { TestPayment } from './test-payment.ts';
import { cleanUp, createThrowawayApp, type DoctorApp, isThrowaway } from './throwaway-app.ts';

export interface CheckOptions {
  readonly app?: number;
  readonly since: string;
  readonly quick?: boolean;
  readonly timeout: number;
  readonly signal: AbortSignal;
}

interface Subject {
  status: GatewayStatus;
  apps: DoctorApp[];
  throwaway: DoctorApp;
}

const KEY_FIX = "Pass an account's write key with --key, or in TARISHI_API_KEY. The operator token creates accounts";
const SECRETS_FIX = `${API_FIX}. After a restore into a new stack, the encryption key secret must hold its old value`;

/** Runs the checks one at a time: a new AWS account has only three Lambda slots, and real callbacks need them too. */
export async function runChecks(gateway: Gateway, options: CheckOptions, findings: Findings): Promise<void> {
  if (!(await checkAddress(new URL(gateway.origin), findings))) return;
  if (!(await findings.run('key', () => checkKey(gateway)))) return;

  const found: Partial<Subject> = {};
  async function prepare(): Promise<Outcome> {
    found.status = await gateway.get<GatewayStatus>('/status');
    found.apps = await gateway.list<DoctorApp>('/apps');
    found.throwaway = await createThrowawayApp(gateway);
    return ok(`Created the throwaway app ${found.throwaway.id}`);
  }
  try {
    if (await findings.run('api', prepare, SECRETS_FIX)) await checkAll(gateway, found as Subject, options, findings);
  } finally {
    if (found.throwaway) findings.add('cleanup', await cleanUp(gateway, found.throwaway, found.apps ?? []));
  }
}

async function checkAddress(url: URL, findings: Findings, prefix = ''): Promise<boolean> {
  const isSecure = await findings.run(`${prefix}certificate`, () => checkCertificate(url));
  if (!isSecure && findings.all.at(-1)?.status === 'failed') return false;
  return findings.run(`${prefix}health`, () => checkHealth(url), UNREACHABLE_FIX);
}

async function checkKey(gateway: Gateway): Promise<Outcome> {
  try {
    const { scope, account } = await gateway.get<{ scope: string; account: { name: string } | null }>('/me');
    if (scope === 'write') return ok(`A write key of ${account?.name}`);
    return failed(scope === 'read' ? 'This is a read key' : 'This is the operator token', KEY_FIX);
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) return failed(error.message, KEY_FIX);
    throw error;
  }
}

async function checkAll(gateway: Gateway, subject: Subject, options: CheckOptions, findings: Findings): Promise<void> {
  const { status, apps, throwaway } = subject;
  const { quick, signal } = options;
  const realApps = apps.filter((app) => !isThrowaway(app));
  const hasMpesaApp = realApps.some(({ provider }) => provider === 'mpesa');

  // `--url` may be API Gateway's own host, while providers are given the domain.
  const publicUrl = new URL(status.url);
  const isPublicUrlUp = publicUrl.origin === gateway.origin || (await checkAddress(publicUrl, findings, 'domain '));
  findings.add('domain', checkDomain(publicUrl, throwaway.warnings, hasMpesaApp));
  findings.add('quota', checkQuota(status));

  const origin = isPublicUrlUp ? publicUrl.origin : gateway.origin;
  const payment = new TestPayment(gateway, throwaway, { ...options, origin });
  await findings.run('validation', () => payment.checkValidation());
  let isTemporaryError = true;
  async function nextStage(check: string, run: () => Promise<Outcome>): Promise<void> {
    isTemporaryError = await findings.run(
      check,
      isTemporaryError ? run : async () => skipped('It needs the check before it'),
    );
  }
  await nextStage('callback', () => payment.checkCallback());
  await nextStage('webhook', () => payment.checkWebhook());
  await nextStage('outbound', () => payment.checkOutbound());

  // These fill the minute before the retry is due.
  const chosen = realApps.filter(({ id }) => id === (options.app ?? id));
  if (options.app && chosen.length === 0) {
    findings.add(`app ${options.app}`, failed('This account has no such app', 'List them with "tarishi apps"'));
  }
  for (const app of chosen) await checkRealApp(gateway, app, options.since, findings);

  await nextStage('retry', async () => (quick ? skipped('--quick leaves it out') : payment.checkRetry()));
  await findings.run('sweeper', async () =>
    quick ? checkSweeperLag(status) : checkSweeperRuns(gateway, status, signal),
  );
}
