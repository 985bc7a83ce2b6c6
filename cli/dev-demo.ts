import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TEST_PHONES } from '../local/daraja/customers.ts';
import type { SimulatedMpesa } from '../local/daraja/mpesa.ts';
import { Demo, type DemoState, type ReceivedWebhook, samplePayment } from '../local/demo.ts';
import type { Runtime } from '../local/runtime.ts';
import { printable } from './terminal.ts';

function printWebhook({ isVerified, body }: ReceivedWebhook): void {
  if (isVerified) {
    const pretty = printable(JSON.stringify(JSON.parse(body), null, 2));
    console.log(`\nThe demo receiver got this webhook, and verified its signature:\n${pretty}`);
  } else {
    console.log('\nThe demo receiver refused a webhook whose signature did not match.');
  }
}

function printInstructions({ apiKey, appId }: DemoState, confirmationUrl: string, origin: string): void {
  // The shell makes a new receipt each time, since a repeated one raises no second event.
  const payment = JSON.stringify({ ...samplePayment(), TransID: `D'$(date +%s | cut -c2-)'` });
  const order = JSON.stringify({ amount: 250, currency: 'KES', phone_number: TEST_PHONES.pays, push: true });
  console.log(`\nDemo API key    ${apiKey}\nDashboard       ${origin}/`);
  console.log(`\nSend another payment:\n  curl ${confirmationUrl} -H 'content-type: application/json' -d '${payment}'`);
  const ordersUrl = `${origin}/api/v1/apps/${appId}/payments`;
  console.log(`\nPrompt a test phone:\n  curl ${ordersUrl} -H 'authorization: Bearer ${apiKey}' -d '${order}'`);
}

/** Each line is printed once the receiver has verified the webhook that it describes. */
async function showPayments(
  demo: Demo,
  state: DemoState,
  confirmationUrl: string,
  mpesa: SimulatedMpesa,
): Promise<void> {
  await Promise.all([demo.pay(confirmationUrl), demo.registerUrls(state, mpesa)]);
  const [pushed, found] = await Promise.all([demo.push(state), demo.findLostPayment(state, mpesa)]);
  console.log(
    `\nA prompt to ${pushed.payer_account} was paid: KES ${pushed.amount} for ${pushed.reference}, receipt ${pushed.transaction_id}.`,
  );
  console.log(
    `A payment whose callback was lost was found by ${found.found_by}: KES ${found.amount} for ${found.reference}, receipt ${found.transaction_id}.`,
  );
}

export function createDemo({ origin }: Runtime): Demo {
  return new Demo(origin, printWebhook);
}

/**
 * Sets the demo up on the first start, and on later ones points its app and webhook at this run's ports.
 * Without `mpesa` there is no demo, and an earlier one's webhook is disabled.
 */
export async function runDemo(demo: Demo, runtime: Runtime, mpesa: SimulatedMpesa | undefined): Promise<void> {
  const file = join(runtime.dataFolder, 'demo.json');
  const earlier: DemoState | undefined = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
  if (!mpesa) return earlier && demo.disconnect(earlier);

  const state = earlier ? await demo.reconnect(earlier) : await demo.create(runtime.operatorToken);
  writeFileSync(file, JSON.stringify(state), { mode: 0o600 });

  const confirmationUrl = await demo.confirmationUrl(state);
  if (!earlier) await showPayments(demo, state, confirmationUrl, mpesa);
  printInstructions(state, confirmationUrl, runtime.origin);
}
