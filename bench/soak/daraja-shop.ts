import { setTimeout as sleep } from 'node:timers/promises';
import {
  type DarajaInterceptor,
  darajaError,
  RESULT_CODES,
  startDaraja,
  type TestDaraja,
} from '../../harness/daraja.ts';
import type { Gateway } from '../../harness/gateway.ts';
import { type Merchant, newMerchant, type TestApp } from '../../harness/merchant.ts';
import type { Ending } from '../../local/daraja/customers.ts';
import { type BooksTally, compareWithBooks, type Sale, type Webhook } from './daraja-books.ts';
import { chance, pick } from './random.ts';

const ANSWER_AFTER_MS = 300;
const DARAJA_FAULT_RATE = 0.03;
const DARAJA_FAULTS = ['Daraja refused a call', "Daraja's answer lost", 'access token revoked'] as const;
/** Of the sales, those for which M-Pesa sends no callback at all. As many again lose one of a push's two. */
const WITHHELD_SHARE = 0.1;
const UNPAID_SHARE = 0.15;
const PUSHED_SHARE = 0.75;

function withheld(roll: number): Required<Ending>['lost'] {
  if (roll < WITHHELD_SHARE) return ['stk', 'confirmation'];
  if (roll < 1.5 * WITHHELD_SHARE) return ['stk'];
  return roll < 2 * WITHHELD_SHARE ? ['confirmation'] : [];
}

/** A merchant who takes payments through the Daraja stand-in, on a paybill or a till, and has Pull on a schedule. */
export class DarajaShop {
  readonly faults = new Map<string, number>();
  readonly #sales: Sale[] = [];
  readonly #webhooks = new Map<string, Webhook>();
  readonly #seed: string;
  readonly #isTill: boolean;
  #merchant!: Merchant;
  #app!: TestApp;
  #daraja!: TestDaraja;
  #prompts = 0;
  #calls = 0;

  private constructor(seed: number, kind: 'paybill' | 'till') {
    this.#seed = `${seed}/${kind}`;
    this.#isTill = kind === 'till';
  }

  static async open(gateway: Gateway, seed: number, kind: 'paybill' | 'till'): Promise<DarajaShop> {
    const shop = new DarajaShop(seed, kind);
    shop.#daraja = await startDaraja({
      customer: () => shop.#nextEnding(),
      answerAfterMs: ANSWER_AFTER_MS,
      now: () => gateway.clock.now(),
      offsets: shop.#isTill ? 'pages' : 'rows',
      pageSize: 40,
    });
    const daraja = {
      ...shop.#daraja.settings,
      query_after: 5,
      pull_every: 60,
      ...(shop.#isTill && { till: '4100222' }),
    };
    shop.#merchant = await newMerchant(gateway);
    shop.#app = await shop.#merchant.app('mpesa', { daraja });
    await shop.#merchant.ok('POST', `/apps/${shop.#app.id}/register-urls`, {});
    await shop.#app.hook({ events: ['payment.completed', 'payment.matched'] }, ({ json }) => {
      shop.#webhooks.set(json.id, json);
      return 200;
    });
    shop.#daraja.intercept(shop.#misbehave);
    return shop;
  }

  /**
   * A paybill's few customers pay the same few amounts, so only the reference tells their payments apart. A till has
   * no references, so there no two sales share both an amount and a masked phone.
   */
  async sell(serial: number, signal: AbortSignal): Promise<void> {
    const roll = (about: string): number => chance(this.#seed, about, serial);
    const customer = this.#isTill ? serial % 1000 : Math.floor(roll('customer') * 20);
    const amount = this.#isTill ? 100 + Math.floor(serial / 1000) : pick([100, 250, 1500], roll('amount'));
    const sale = { phone: `254700100${String(customer).padStart(3, '0')}`, amount, reference: `S${serial}` };
    const push = roll('push') < PUSHED_SHARE;
    const orderId = push || !this.#isTill ? await this.#order(sale, push, signal) : null;
    if (push) return void this.#sales.push({ orderId, receipt: null });

    const payment = this.#daraja.pay({ ...sale, isTill: this.#isTill, reference: this.#isTill ? '' : sale.reference });
    this.#sales.push({ orderId, receipt: payment.receipt });
    if (roll('withheld') < WITHHELD_SHARE) this.#count('all callbacks withheld');
    else await this.#daraja.mpesa.sendConfirmation(payment);
  }

  /** Ends Daraja's faults, and waits until every customer has answered. */
  async calmDown(signal: AbortSignal): Promise<void> {
    this.#daraja.intercept(null);
    while (this.#daraja.books.prompts.some(({ resultCode }) => resultCode === null)) await sleep(100, null, { signal });
  }

  async hasCheckedUntil(time: number): Promise<boolean> {
    const { pull } = await this.#merchant.ok('GET', `/apps/${this.#app.id}/reconciliation`);
    return this.#daraja.books.payments.length === 0 || Date.parse(pull.checked_until) >= time;
  }

  async stopPulling(): Promise<void> {
    await this.#merchant.ok('PATCH', `/apps/${this.#app.id}`, { settings: { daraja: { pull_every: null } } });
  }

  async reconcile(): Promise<BooksTally> {
    const [records, orders] = await Promise.all([this.#app.log('transactions'), this.#app.log('payments')]);
    return compareWithBooks(this.#daraja.books, this.#sales, {
      records,
      orders,
      webhooks: [...this.#webhooks.values()],
    });
  }

  /** Asks until the gateway answers, under one idempotency key. */
  async #order(
    { phone, amount, reference }: { phone: string; amount: number; reference: string },
    push: boolean,
    signal: AbortSignal,
  ): Promise<string> {
    const body = { amount, currency: 'KES', reference, phone_number: phone, push };
    for (;;) {
      const reply = await this.#merchant.call('POST', `/apps/${this.#app.id}/payments`, body, {
        'idempotency-key': reference,
      });
      if (reply.status === 201) return reply.json.id;
      if (reply.status < 500) throw new Error(`An order got ${reply.status}: ${reply.text}`);
      await sleep(100, null, { signal });
    }
  }

  #nextEnding(): Ending {
    const serial = this.#prompts++;
    const lost = withheld(chance(this.#seed, 'lost', serial));
    if (lost.length > 0) this.#count(lost.length === 2 ? 'all callbacks withheld' : 'one callback withheld');
    const isUnpaid = chance(this.#seed, 'unpaid', serial) < UNPAID_SHARE;
    return { resultCode: isUnpaid ? RESULT_CODES.cancelled : RESULT_CODES.paid, lost };
  }

  readonly #misbehave: DarajaInterceptor = (_call, proceed) => {
    const serial = this.#calls++;
    if (chance(this.#seed, 'fault', serial) >= DARAJA_FAULT_RATE) return proceed();
    const fault = pick(DARAJA_FAULTS, chance(this.#seed, 'which fault', serial));
    this.#count(fault);
    if (fault === 'Daraja refused a call') return darajaError(500, '500.003.1001', 'Internal Server Error');
    if (fault === 'access token revoked') this.#daraja.tokens.clear();
    const answer = proceed();
    return fault === "Daraja's answer lost" ? { status: 504, body: '<h1>Gateway Timeout</h1>' } : answer;
  };

  #count(fault: string): void {
    this.faults.set(fault, (this.faults.get(fault) ?? 0) + 1);
  }
}
