import { Command, InvalidArgumentError, Option } from 'commander';
import { Gateway, type GatewayOptions } from './api/client.ts';
import type { App, DeliveryDetail, Webhook } from './api/resources.ts';
import { confirmOrFail } from './confirm.ts';
import { type AppOptions, appCommand, gatewayCommand, parseCount, parseSeconds, parseTime } from './options.ts';
import { type Columns, printFields, printList, printRow } from './output.ts';
import { describeAttempt, nextAttempt } from './replay.ts';
import { noWaitOption, timeoutOption, type WaitOptions } from './waiting.ts';
import { type WebhookFlags, webhookFields, withWebhookFlags } from './webhook-flags.ts';

interface Flags extends AppOptions, WebhookFlags {
  readonly callbackUrl?: string;
  readonly description?: string;
  readonly unsigned?: boolean;
  readonly checkUrl?: boolean;
  /** False for --no-rate-limit and --no-header. */
  readonly rateLimit?: number | false;
  readonly header?: [string, string][] | false;
}

const COLUMNS: Columns<Webhook> = {
  ID: (webhook) => webhook.id,
  APP: (webhook) => webhook.app_id,
  STATE: (webhook) => webhook.state,
  FORMAT: (webhook) => webhook.format,
  EVENTS: (webhook) => webhook.events?.join(',') ?? 'all',
  URL: (webhook) => webhook.callback_url,
  DESCRIPTION: (webhook) => webhook.description,
};

function parseRate(text: string): number {
  if (/^\s*(\d+\.?\d*|\.\d+)\s*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('A rate is a number of requests a second, such as 5 or 0.5.');
}

function parseHeader(text: string, earlier: Flags['header'] = []): [string, string][] {
  const [, name, value] = /^\s*([^:\s]+)\s*:(.*)$/s.exec(text) ?? [];
  if (name && value) return [...(earlier || []), [name, value]];
  throw new InvalidArgumentError('A header is a name, a colon and a value, such as "X-Gate: key".');
}

const withFieldFlags = (command: Command): Command =>
  withWebhookFlags(command)
    .addOption(new Option('--unsigned', 'send no signature, where the format allows').conflicts('secret'))
    .option('--rate-limit <rate>', 'the most requests a second (default: 1 for slack, else no limit)', parseRate)
    .option('--no-rate-limit', 'send as fast as events come')
    .option('--header <name:value>', 'a fixed request header, kept secret; repeat it for more', parseHeader)
    .option('--description <text>', 'a note for people')
    .option('--check-url', 'refuse a URL that does not answer a GET')
    .option('--no-check-url', 'save the URL without trying it');

const fieldsOf = (flags: Flags): object => ({
  ...webhookFields(flags),
  ...(flags.unsigned && { webhook_secret: null }),
  callback_url: flags.callbackUrl,
  rate_limit: flags.rateLimit === false ? null : flags.rateLimit,
  headers: flags.header === undefined ? undefined : Object.fromEntries(flags.header || []),
  description: flags.description,
  check_url: flags.checkUrl,
});

async function show(options: GatewayOptions, method: string, path: string, body?: object): Promise<void> {
  printFields(await new Gateway(options).call(method, `/webhooks/${path}`, body), options);
}

async function list(options: AppOptions): Promise<void> {
  const gateway = new Gateway(options);
  const apps = options.app ? [{ id: options.app }] : await gateway.list<App>('/apps');
  const webhooks: Webhook[] = [];
  for (const { id } of apps) webhooks.push(...(await gateway.list<Webhook>(`/apps/${id}/webhooks`)));
  printList(webhooks, COLUMNS, options);
}

async function create(callbackUrl: string, flags: Flags): Promise<void> {
  const gateway = new Gateway(flags);
  const { id } = await gateway.app(flags.app);
  printFields(await gateway.call('POST', `/apps/${id}/webhooks`, fieldsOf({ ...flags, callbackUrl })), flags);
}

async function remove(id: number, options: GatewayOptions & { yes?: boolean }): Promise<void> {
  const gateway = new Gateway(options);
  const { callback_url } = await gateway.get<Webhook>(`/webhooks/${id}`);
  await confirmOrFail(`delete webhook ${id} (${URL.parse(callback_url)?.host ?? callback_url})`, options);
  await gateway.call('DELETE', `/webhooks/${id}`);
  printFields({ id, deleted: true }, options);
}

async function test(id: number, options: GatewayOptions & WaitOptions & { type?: string }): Promise<void> {
  const gateway = new Gateway(options);
  const accepted = await gateway.call<{ delivery_id: string }>('POST', `/webhooks/${id}/test`, { type: options.type });
  if (!options.wait) return printFields(accepted, options);
  const delivery: DeliveryDetail = await nextAttempt(gateway, accepted.delivery_id, 0, options.timeout);
  if (options.json) printFields(delivery, options);
  else printRow([delivery.id, delivery.event_type, describeAttempt(delivery)]);
  if (delivery.status !== 'success') process.exitCode = 1;
}

async function health(id: number, options: GatewayOptions & { since?: string }): Promise<void> {
  const figures = await new Gateway(options).get<object>(`/webhooks/${id}/health`, { since: options.since });
  printFields(options.json ? figures : { ...figures, series: null }, options);
}

export function webhooksCommand(): Command {
  const ofWebhook = (name: string, description: string): Command =>
    gatewayCommand(name, description).argument('<id>', "the webhook's id", parseCount);
  const switchTo = (enabled: boolean) => (id: number, options: GatewayOptions) =>
    show(options, 'PATCH', `${id}`, { enabled });
  const commands = [
    withFieldFlags(appCommand('create', 'create a webhook, and show its secret'))
      .argument('<callback-url>')
      .action(create),
    ofWebhook('show', 'show a webhook').action((id, options) => show(options, 'GET', `${id}`)),
    withFieldFlags(ofWebhook('update', 'change a webhook; rules and headers are replaced'))
      .option('--no-rule', 'remove every rule')
      .option('--no-header', 'remove every fixed header')
      .option('--callback-url <url>', 'a new URL')
      .action((id: number, flags: Flags) => show(flags, 'PATCH', `${id}`, fieldsOf(flags))),
    ofWebhook('enable', 'send to a webhook again').action(switchTo(true)),
    ofWebhook('disable', 'stop sending; what it misses can be recovered').action(switchTo(false)),
    ofWebhook('test', 'send a test event, and show the answer')
      .option('--type <event>', 'such as payment.failed')
      .addOption(noWaitOption())
      .addOption(timeoutOption(60))
      .action(test),
    ofWebhook('health', 'show the success rate and response time')
      .option('--since <time>', 'an ISO time, or an age such as 2h (default: a day)', parseTime)
      .action(health),
    ofWebhook('rotate-secret', 'give a webhook a new secret')
      .option('--overlap <seconds>', 'how long the standard format signs with both (default: a day)', parseSeconds)
      .action((id, options) => show(options, 'POST', `${id}/rotate-secret`, { overlap_seconds: options.overlap })),
    ofWebhook('delete', 'delete a webhook').option('-y, --yes', 'do not ask').action(remove),
  ];
  const webhooks = new Command('webhooks')
    .description('manage and test webhooks')
    .addCommand(appCommand('list', 'list webhooks, of every app by default').action(list), { isDefault: true });
  for (const command of commands) webhooks.addCommand(command);
  return webhooks;
}
