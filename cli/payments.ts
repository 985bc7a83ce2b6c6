import { randomUUID } from 'node:crypto';
import { Command, Option } from 'commander';
import { ORDER_STATUSES } from '../lambdas/domain/order.ts';
import { Gateway, type GatewayOptions, isTemporaryError } from './api/client.ts';
import { NoResponseError } from './api/http.ts';
import type { Order } from './api/resources.ts';
import { CommandError } from './errors.ts';
import { type AppOptions, appCommand, gatewayCommand, parseAssignment, parseCount, parseSeconds } from './options.ts';
import { type Columns, printFields, printList, printNote } from './output.ts';
import { noWaitOption, timeoutOption, type WaitOptions, waitFor } from './waiting.ts';

interface OrderFlags extends AppOptions {
  readonly currency: string;
  readonly reference?: string;
  readonly phone?: string;
  readonly checkoutId?: string;
  readonly metadata?: [string, string][];
  readonly webhookUrl?: string;
  readonly expiresIn?: number;
  readonly idempotencyKey?: string;
}

interface ListFlags extends AppOptions {
  readonly status?: string;
  readonly reference?: string;
  readonly limit: number;
}

interface AttachFlags extends GatewayOptions {
  readonly acceptDifference?: boolean;
  readonly samePayment?: boolean;
}

const COLUMNS: Columns<Order> = {
  ID: (order) => order.id,
  CREATED: (order) => order.created_at,
  STATUS: (order) => order.status,
  AMOUNT: (order) => `${order.amount} ${order.currency}`,
  REFERENCE: (order) => order.reference,
  PHONE: (order) => order.phone_number,
  RECEIPT: (order) => order.transaction_id,
};

/** A payer has about a minute, and a lost callback is asked about after another. */
const PROMPT_TIMEOUT_SECONDS = 180;

const orderPath = (id: string): string => `/payments/${encodeURIComponent(id.trim())}`;

/** Always sends a key, so that a request whose answer is lost can be repeated without a second order or prompt. */
async function postOnce(gateway: Gateway, path: string, body: object, key: string = randomUUID()): Promise<Order> {
  try {
    return await gateway.postIdempotent(path, body, key);
  } catch (error) {
    if (!isTemporaryError(error) || (error instanceof NoResponseError && !error.mayHaveArrived)) throw error;
    throw new CommandError(`${error.message}. It may have gone through, so repeat it with --idempotency-key ${key}`);
  }
}

async function createOrder(gateway: Gateway, amount: string, flags: OrderFlags, push?: true): Promise<Order> {
  const app = await gateway.app(flags.app, push && 'mpesa');
  const body = {
    amount,
    currency: flags.currency,
    reference: flags.reference,
    phone_number: flags.phone,
    checkout_request_id: flags.checkoutId,
    metadata: flags.metadata && Object.fromEntries(flags.metadata),
    webhook_url: flags.webhookUrl,
    expires_in: flags.expiresIn,
    push,
  };
  return postOnce(gateway, `/apps/${app.id}/payments`, body, flags.idempotencyKey);
}

async function whyUnpaid(gateway: Gateway, order: Order): Promise<string> {
  if (order.push?.status === 'refused') return `No prompt was sent. ${order.push.reason}`;
  if (order.needs_receipt) return 'M-Pesa says that it was paid, but not with which receipt. Use "payments attach"';
  const query = { transaction_id: order.checkout_request_id ?? undefined };
  const [failed] = query.transaction_id
    ? await gateway.list<{ failure_reason: string | null }>(`/apps/${order.app_id}/transactions`, query, 1)
    : [];
  return `The order is ${order.status}${failed?.failure_reason ? `: ${failed.failure_reason}` : ''}`;
}

/** Prints the order once its prompt has ended, and fails unless it was paid. */
async function followPrompt(gateway: Gateway, prompted: Order, options: GatewayOptions & WaitOptions): Promise<void> {
  const { id, push, phone_number } = prompted;
  if (push?.status === 'unknown') printNote(`warning: the prompt may not have reached the phone. ${push.reason}`);
  const waits = options.wait && push?.status !== 'refused';
  const ended = async (): Promise<Order | undefined> => {
    const order = await gateway.get<Order>(orderPath(id));
    return order.status !== 'pending' || order.needs_receipt ? order : undefined;
  };
  const order = waits ? await waitFor(`${phone_number} to pay ${id}`, options.timeout, ended) : prompted;
  printFields(order, options);
  if (order.status !== 'completed' && (waits || push?.status === 'refused'))
    throw new CommandError(await whyUnpaid(gateway, order));
}

const keyOption = (): Option => new Option('--idempotency-key <key>', 'makes the command safe to repeat');

const withOrderFlags = (command: Command): Command =>
  command
    .argument('<amount>')
    .option('--currency <code>', 'an ISO 4217 code', 'KES')
    .option('--reference <text>', 'your order or invoice number')
    .option('--metadata <name=value>', 'a value that comes back with the payment; can be repeated', parseAssignment)
    .option('--webhook-url <url>', "a URL for this order's events")
    .option('--expires-in <seconds>', 'when it expires if unpaid (default: an hour)', parseSeconds)
    .addOption(keyOption());

const withWaitFlags = (command: Command): Command =>
  command.addOption(noWaitOption()).addOption(timeoutOption(PROMPT_TIMEOUT_SECONDS, 'how long to wait for the payer'));

const ofOrder = (name: string, description: string): Command =>
  gatewayCommand(name, description).argument('<id>', "the order's id, which starts with pi_");

export function paymentsCommand(): Command {
  const list = appCommand('list', "list an app's orders, newest first")
    .addOption(new Option('--status <status>', 'only those with this status').choices(ORDER_STATUSES))
    .option('--reference <text>', 'only those with this reference')
    .option('--limit <count>', 'how many to show', parseCount, 20)
    .action(async (flags: ListFlags) => {
      const gateway = new Gateway(flags);
      const path = `/apps/${(await gateway.app(flags.app)).id}/payments`;
      printList(
        await gateway.list<Order>(path, { status: flags.status, reference: flags.reference }, flags.limit),
        COLUMNS,
        flags,
      );
    });
  const request = withWaitFlags(
    withOrderFlags(appCommand('request', 'prompt a phone to pay by M-Pesa, and wait for it')),
  )
    .requiredOption('--phone <number>', 'the phone to prompt')
    .action(async (amount: string, flags: OrderFlags & WaitOptions) => {
      const gateway = new Gateway(flags);
      await followPrompt(gateway, await createOrder(gateway, amount, flags, true), flags);
    });
  const create = withOrderFlags(appCommand('create', 'make an order without prompting anybody'))
    .option('--phone <number>', 'the phone that is expected to pay')
    .option('--checkout-id <id>', 'the CheckoutRequestID of a prompt that you sent yourself')
    .action(async (amount: string, flags: OrderFlags) =>
      printFields(await createOrder(new Gateway(flags), amount, flags), flags),
    );
  const push = withWaitFlags(ofOrder('push', 'prompt the payer of an unpaid order again'))
    .addOption(keyOption())
    .action(async (id: string, flags: GatewayOptions & WaitOptions & { idempotencyKey?: string }) => {
      const gateway = new Gateway(flags);
      await followPrompt(gateway, await postOnce(gateway, `${orderPath(id)}/push`, {}, flags.idempotencyKey), flags);
    });
  const show = ofOrder('show', 'show an order').action(async (id: string, options: GatewayOptions) =>
    printFields(await new Gateway(options).get<Order>(orderPath(id)), options),
  );
  const cancel = ofOrder('cancel', 'cancel an unpaid order').action(async (id: string, options: GatewayOptions) =>
    printFields(await new Gateway(options).call<Order>('POST', `${orderPath(id)}/cancel`), options),
  );
  const attach = ofOrder('attach', 'link an unmatched payment to an order')
    .argument('<receipt>', "the payment's transaction id")
    .option('--accept-difference', "take a payment of another amount than the order's")
    .option('--same-payment', 'it is the receipt of the payment that a query found for this order')
    .action(async (id: string, transaction_id: string, flags: AttachFlags) => {
      const body = { transaction_id, accept_difference: flags.acceptDifference, same_payment: flags.samePayment };
      printFields(await new Gateway(flags).call<Order>('POST', `${orderPath(id)}/attach`, body), flags);
    });

  const command = new Command('payments').description('make orders, prompt payers, and see what has been paid');
  command.addCommand(list, { isDefault: true });
  for (const subcommand of [request, create, show, push, cancel, attach]) command.addCommand(subcommand);
  return command;
}
