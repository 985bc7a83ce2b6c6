import { confirmation, stkCallback } from './bodies.ts';
import { type Books, emptyBooks, newCheckoutRequestId, newReceipt, type Payment, type Prompt } from './books.ts';
import { byTestPhone, type Customer, type Ending, RESULT_CODES } from './customers.ts';

export interface MpesaOptions {
  /** @default - empty */
  readonly books?: Books;
  /** @default - the test phones */
  readonly customer?: Customer;
  /** How long a customer takes over a prompt. @default 1000 */
  readonly answerAfterMs?: number;
  readonly now?: () => number;
  /** Called after the books have changed. */
  readonly onChange?: (books: Books) => void;
}

/** M-Pesa and its customers, behind the stand-in's API: prompts end, money moves, and callbacks are sent once. */
export class SimulatedMpesa {
  readonly books: Books;
  readonly now: () => number;
  readonly customer: Customer;
  private readonly options: MpesaOptions;
  private readonly timers = new Set<NodeJS.Timeout>();

  constructor(options: MpesaOptions = {}) {
    this.options = options;
    this.books = options.books ?? emptyBooks();
    this.now = options.now ?? Date.now;
    this.customer = options.customer ?? byTestPhone;
  }

  /** Has customers answer the prompts that an earlier run left open. */
  resumePrompts(): void {
    for (const prompt of this.books.prompts) if (prompt.resultCode === null) this.awaitCustomer(prompt);
  }

  prompt(request: Omit<Prompt, 'checkoutRequestId' | 'resultCode' | 'receipt' | 'queries'>): Prompt {
    const prompt = {
      ...request,
      checkoutRequestId: newCheckoutRequestId(),
      resultCode: null,
      receipt: null,
      queries: 0,
    };
    this.books.prompts.push(prompt);
    this.saveBooks();
    this.awaitCustomer(prompt);
    return prompt;
  }

  /** Resolves once the callbacks that are not lost have been answered. */
  async endPrompt(prompt: Prompt, { resultCode, receipt = newReceipt(), lost = [] }: Ending): Promise<void> {
    const { shortcode, isTill, phone, amount, reference } = prompt;
    const isPaid = resultCode === RESULT_CODES.paid;
    const payment = isPaid ? this.pay({ receipt, shortcode, isTill, phone, amount, reference }) : undefined;
    Object.assign(prompt, { resultCode, receipt: payment?.receipt ?? null });
    this.saveBooks();
    await Promise.all([
      lost.includes('stk') || this.sendStkCallback(prompt),
      payment && !lost.includes('confirmation') && this.sendConfirmation(payment),
    ]);
  }

  /** Records a payment without sending any callback. */
  pay(details: Omit<Payment, 'receipt' | 'paidAt'> & Partial<Payment>): Payment {
    const payment = { receipt: newReceipt(), paidAt: this.now(), ...details };
    this.books.payments.push(payment);
    this.saveBooks();
    return payment;
  }

  async sendStkCallback(prompt: Prompt): Promise<void> {
    if (prompt.resultCode === null) throw new Error('The prompt is still open');
    const payment = this.books.payments.findLast(({ receipt }) => receipt === prompt.receipt);
    if (await postOnce(prompt.callbackUrl, stkCallback(prompt, prompt.resultCode, payment)))
      prompt.wasCallbackTaken = true;
  }

  /** Only a shortcode with registered URLs gets one. */
  async sendConfirmation(payment: Payment): Promise<void> {
    const url = this.books.registeredUrls[payment.shortcode]?.confirmation;
    if (url) await postOnce(url, confirmation(payment));
  }

  saveBooks(): void {
    this.options.onChange?.(this.books);
  }

  stop(): void {
    for (const timer of this.timers) clearTimeout(timer);
  }

  private awaitCustomer(prompt: Prompt): void {
    const ending = this.customer(prompt);
    if (!ending) return;
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      void this.endPrompt(prompt, ending);
    }, this.options.answerAfterMs ?? 1000);
    this.timers.add(timer);
  }
}

/** Like M-Pesa, it does not try again. False if the callback got no 2xx. */
async function postOnce(url: string, body: object): Promise<boolean> {
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, redirect: 'manual' } as const;
  return fetch(url, { ...request, body: JSON.stringify(body) })
    .then((response) => response.arrayBuffer().then(() => response.ok))
    .catch(() => false);
}
