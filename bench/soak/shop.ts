import type { Gateway } from '../../harness/gateway.ts';
import { type Merchant, newMerchant, type TestApp } from '../../harness/merchant.ts';
import { INTERRUPTED } from '../../lambdas/domain/delivery.ts';
import { chance } from './random.ts';
import type { Callback } from './traffic.ts';

/** Of the events, those whose first attempt the merchant refuses. Half of them have their second refused too. */
const REFUSED_SHARE = 0.06;
const RETRY_DELAYS = [2, 60, 60, 60, 60, 60, 60];

export interface Tally {
  payments: number;
  owed: number;
  delivered: number;
  /** Requests for an event that the merchant had accepted already. */
  repeated: number;
  /** Those that no interrupted attempt in the delivery's log accounts for. */
  unexplained: number;
  lost: string[];
  doubled: string[];
}

const receiptIn = (transactionId: string): string => /SK\d{9}/.exec(transactionId)?.[0] ?? transactionId;

/** A merchant with one app and one webhook, who keeps books of its own. */
export class Shop {
  readonly acknowledged: Callback[] = [];
  readonly #merchant: Merchant;
  readonly #app: TestApp;
  readonly #events = new Map<string, { about: string; tries: number; accepted: number }>();

  private constructor(merchant: Merchant, app: TestApp) {
    this.#merchant = merchant;
    this.#app = app;
  }

  static async open(gateway: Gateway, seed: number): Promise<Shop> {
    const merchant = await newMerchant(gateway);
    const shop = new Shop(merchant, await merchant.app());
    await shop.#app.hook({ retry_delays: RETRY_DELAYS }, ({ json: { id, type, data } }) => {
      const about = `${type} ${receiptIn(data.transaction_id)}`;
      const event = shop.#events.get(id) ?? { about, tries: 0, accepted: 0 };
      shop.#events.set(id, event);
      if (++event.tries <= 2 && chance(seed, about) < REFUSED_SHARE / event.tries) return 500;
      event.accepted++;
      return 200;
    });
    return shop;
  }

  get callbackUrl(): string {
    return this.#app.callback_url;
  }

  /** Holds what was acknowledged against the API's logs and against what arrived. */
  async reconcile(): Promise<Tally> {
    const receipts = new Set(this.acknowledged.map(({ receipt }) => receipt));
    const owed = new Set(this.acknowledged.flatMap(({ receipt, owes }) => owes.map((type) => `${type} ${receipt}`)));
    const records = Map.groupBy(await this.#app.log('transactions'), (record) => receiptIn(record.transaction_id));
    const accepted = [...this.#events.values()].filter((event) => event.accepted > 0);
    const arrived = Map.groupBy(accepted, ({ about }) => about);
    const missing = [...owed].filter((about) => !arrived.has(about));
    return {
      payments: receipts.size,
      owed: owed.size,
      delivered: owed.size - missing.length,
      repeated: accepted.reduce((sum, event) => sum + event.accepted - 1, 0),
      unexplained: await this.#unexplainedRepeats(),
      lost: [...[...receipts].filter((one) => !records.has(one)), ...missing, ...(await this.#unprocessed())],
      doubled: [...records, ...arrived].filter(([, copies]) => copies.length > 1).map(([name]) => name),
    };
  }

  /** A callback that only adds details owes no event, so the log is what shows that it got through. */
  async #unprocessed(): Promise<string[]> {
    const logged = (await this.#app.log('callbacks')).filter(({ status }) => status === 'processed');
    const copies = Map.groupBy(logged, ({ body }) => body);
    return this.acknowledged
      .filter(({ body }) => !copies.get(JSON.stringify(body))?.pop())
      .map(({ receipt }) => `a callback of ${receipt}`);
  }

  async #unexplainedRepeats(): Promise<number> {
    let unexplained = 0;
    for (const { id, event_id } of await this.#app.log('deliveries')) {
      const repeats = (this.#events.get(event_id)?.accepted ?? 0) - 1;
      if (repeats < 1) continue;
      const { attempts }: { attempts: { error: string | null }[] } = await this.#merchant.ok(
        'GET',
        `/deliveries/${id}`,
      );
      unexplained += Math.max(0, repeats - attempts.filter(({ error }) => error === INTERRUPTED).length);
    }
    return unexplained;
  }
}
