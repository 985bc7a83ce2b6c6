import type { Command } from 'commander';
import { Gateway, type GatewayOptions, isTemporaryError } from './api/client.ts';
import type { Delivery, Recovery, Webhook } from './api/resources.ts';
import { gatewayCommand, parseCount, parseTime } from './options.ts';
import { print, printJson, printNote, printRow, showProgress } from './output.ts';
import { noWaitOption, sleepUnlessAborted, timeoutOption, type WaitOptions } from './waiting.ts';

interface RecoverOptions extends GatewayOptions, WaitOptions {
  readonly since: string;
  readonly missing?: boolean;
  readonly dryRun?: boolean;
}

type Counts = Recovery['found'];

async function countRecoverable(gateway: Gateway, id: number, { since, missing }: RecoverOptions): Promise<Counts> {
  const total = { failed: 0, missing: 0 };
  let cursor: string | undefined;
  do {
    showProgress(`Counting: ${total.failed + total.missing} so far`);
    const query = { since, missing: missing ? 'true' : undefined, cursor };
    const page: Counts & { next_cursor: string | null } = await gateway.get(`/webhooks/${id}/recoverable`, query);
    total.failed += page.failed;
    total.missing += page.missing;
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
  return total;
}

const totalOf = ({ failed, missing }: Counts): number => failed + missing;

/** Returns the recovery once it is done, or once its counts have not changed for `timeout` seconds. */
async function watchRecovery(gateway: Gateway, started: Recovery, timeout: number): Promise<Recovery> {
  let recovery = started;
  let changedAt = performance.now();
  while (recovery.status === 'running' && performance.now() - changedAt < timeout * 1000) {
    const { found, delivered, failed_again } = recovery;
    showProgress(`Recovering: ${delivered} of ${totalOf(found)} delivered, ${failed_again} failed again`);
    await sleepUnlessAborted(250);
    const latest = await gateway.get<Recovery>(`/recoveries/${started.id}`).catch((error) => {
      if (isTemporaryError(error)) return recovery;
      throw error;
    });
    if (JSON.stringify(latest) !== JSON.stringify(recovery)) changedAt = performance.now();
    recovery = latest;
  }
  return recovery;
}

/** The deliveries of earlier events that have failed since the recovery began. */
async function listFailedAgain(gateway: Gateway, webhook: Webhook, recovery: Recovery): Promise<Delivery[]> {
  if (recovery.failed_again === 0) return [];
  const query = { webhook_id: webhook.id, until: recovery.created_at };
  const lists = ['abandoned', 'failed'].map((status) =>
    gateway.list<Delivery>(`/apps/${webhook.app_id}/deliveries`, { ...query, status }),
  );
  return (await Promise.all(lists)).flat().filter(({ test, updated_at }) => !test && updated_at >= recovery.created_at);
}

/** In JSON, the count of failed deliveries is `abandoned`, since `failed` lists those that failed again. */
const countsAsJson = ({ failed, missing }: Counts): object => ({ abandoned: failed, missing });

function describeCounts({ failed, missing }: Counts, options: RecoverOptions): string {
  const neverSent = options.missing ? ` Events never sent: ${missing}.` : '';
  return `Deliveries that failed since ${options.since}: ${failed}.${neverSent}`;
}

async function recover(id: number, options: RecoverOptions): Promise<void> {
  const { since, missing, dryRun, wait, timeout, json } = options;
  const gateway = new Gateway(options);
  const webhook = await gateway.get<Webhook>(`/webhooks/${id}`);
  if (webhook.state === 'disabled') printNote(`warning: webhook ${id} is disabled, and will go on missing new events`);
  const start = (): Promise<Recovery> => gateway.call('POST', `/webhooks/${id}/recover`, { since, missing });
  const scope = { webhook_id: id, since };

  if (dryRun || !wait) {
    const counts = await countRecoverable(gateway, id, options);
    const recovery_id = dryRun ? undefined : (await start()).id;
    if (json) return printJson({ ...scope, recovery_id, ...countsAsJson(counts) });
    const outlook = dryRun ? ' Nothing was sent.' : ' The gateway is sending them.';
    return print(describeCounts(counts, options) + (totalOf(counts) > 0 ? outlook : ''));
  }

  const recovery = await watchRecovery(gateway, await start(), timeout);
  const { id: recovery_id, status, found, delivered, failed_again, waiting: unfinished } = recovery;
  const failed = await listFailedAgain(gateway, webhook, recovery);
  if (status === 'running' || failed_again > 0) process.exitCode = 1;
  const results = { status, delivered, failed: failed.map((one) => one.id), unfinished };
  if (json) return printJson({ ...scope, recovery_id, ...countsAsJson(found), ...results });
  if (status === 'done' && totalOf(found) === 0) return print(describeCounts(found, options));
  for (const one of failed) printRow([one.id, one.last_status_code ?? one.last_error ?? one.reason]);
  const rest = status === 'running' ? `. The gateway has not finished, and is waiting for ${unfinished}` : '';
  print(`Delivered ${delivered} of ${totalOf(found)}; ${failed_again} failed again${rest}.`);
}

export const recoverCommand = (): Command =>
  gatewayCommand('recover', 'resend all that a webhook missed in an outage')
    .argument('<webhook>', "the webhook's id", parseCount)
    .requiredOption('--since <time>', 'an ISO time, or an age such as 12h', parseTime)
    .option('--missing', "also send the events that match today's rules and were never sent")
    .option('--dry-run', 'only count them')
    .addOption(noWaitOption())
    .addOption(timeoutOption(300, 'stop watching after this long without progress'))
    .action(recover);
