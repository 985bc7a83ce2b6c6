import { hash } from 'node:crypto';
import { Agent, createServer, type IncomingMessage, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { c2b } from '../../harness/mpesa.ts';
import { DAY } from '../../lambdas/domain/time.ts';
import { closeServer, listenOnLoopback, readBody } from '../../local/http.ts';

const ARRIVAL_TIMEOUT_MS = 120_000;
const agent = new Agent({ keepAlive: true });

/** `fetch` would cost more than some of what is being timed. */
export async function post(url: string, body: string, headers: Record<string, string> = {}): Promise<void> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(url, { method: 'POST', agent, headers: { 'content-type': 'application/json', ...headers } }, resolve)
      .on('error', reject)
      .end(body);
  });
  await readBody(response);
  if (response.statusCode !== 200) throw new Error(`A request got ${response.statusCode}`);
}

let serial = 0;

/** Spreads the payments evenly over every hour of March 2026, in Nairobi time. */
const paymentTime = (number: number): string =>
  new Date(Date.UTC(2026, 2) + ((number * 0.618034) % 1) * 31 * DAY).toISOString().replace(/\D/g, '').slice(0, 14);

/** A C2B confirmation with a hashed phone, which is the form that compresses worst. */
export function newPayment(fields: Record<string, string> = {}): { receipt: string; body: string } {
  const receipt = `UB${String(++serial).padStart(7, '0')}K`;
  const payment = c2b({
    TransID: receipt,
    TransTime: paymentTime(serial),
    BillRefNumber: `INV-${serial}`,
    MSISDN: hash('sha256', receipt),
    ...fields,
  });
  return { receipt, body: JSON.stringify(payment) };
}

/** Plays the provider and the merchant. Every method waits until all that it sent has come back as a webhook. */
export class Traffic {
  /** Where the webhooks should go. */
  readonly receiverUrl: string;
  readonly receipts: string[] = [];
  readonly #server;
  readonly #waiting = new Map<string, { copies: number; arrive(): void }>();

  private constructor(server: ReturnType<typeof createServer>, origin: string) {
    this.#server = server;
    this.receiverUrl = `${origin}/webhooks/payments`;
    server.on('request', async (incoming, response) => {
      const receipt = /"transaction_id":"(\w+)"/.exec((await readBody(incoming)).toString())?.[1] ?? '';
      response.end('ok');
      const waiting = this.#waiting.get(receipt);
      if (waiting && --waiting.copies === 0) waiting.arrive();
    });
  }

  static async start(): Promise<Traffic> {
    const server = createServer();
    return new Traffic(server, await listenOnLoopback(server));
  }

  /** Resolves on the 200. `delivered` gives the milliseconds until the last copy of the webhook arrived. */
  async send(
    url: string,
    copies = 1,
    { receipt, body } = newPayment(),
  ): Promise<{ answeredIn: number; delivered: Promise<number> }> {
    const start = performance.now();
    const delivered = new Promise<number>((resolve) => {
      this.#waiting.set(receipt, { copies, arrive: () => resolve(performance.now() - start) });
    }).finally(() => this.#waiting.delete(receipt));
    await post(url, body);
    this.receipts.push(receipt);
    return { answeredIn: performance.now() - start, delivered };
  }

  /** At a steady rate, whether or not earlier ones have been answered. */
  async paced(
    url: string,
    count: number,
    perSecond: number,
    copies = 1,
  ): Promise<{ answers: number[]; deliveries: number[] }> {
    const start = performance.now();
    const sending = [];
    for (let index = 0; index < count; index++) {
      await sleep(Math.max(0, start + (index * 1000) / perSecond - performance.now()));
      sending.push(this.send(url, copies));
    }
    const sent = await Promise.all(sending);
    return { answers: sent.map(({ answeredIn }) => answeredIn), deliveries: await this.arrivals(sent) };
  }

  /** As fast as they are answered. Gives callbacks delivered a second. */
  async flood(url: string, count: number, senders = 32): Promise<number> {
    const start = performance.now();
    const sent: { delivered: Promise<number> }[] = [];
    let left = count;
    const sender = async (): Promise<void> => {
      while (left-- > 0) sent.push(await this.send(url));
    };
    await Promise.all(Array.from({ length: senders }, sender));
    await this.arrivals(sent);
    return count / ((performance.now() - start) / 1000);
  }

  async arrivals(sent: readonly { delivered: Promise<number> }[]): Promise<number[]> {
    const arrived = await Promise.race([
      Promise.all(sent.map(({ delivered }) => delivered)),
      sleep(ARRIVAL_TIMEOUT_MS, null, { ref: false }),
    ]);
    if (!arrived) throw new Error(`${this.#waiting.size} payments did not arrive`);
    return arrived;
  }

  close(): Promise<void> {
    return closeServer(this.#server);
  }
}
