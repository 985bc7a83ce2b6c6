import type { Books } from '../../local/daraja/books.ts';

/** `receipt` is null for a push, whose prompt says how it was paid. A customer who just pays a till has no order. */
export interface Sale {
  orderId: string | null;
  receipt: string | null;
}

interface PaymentRecord {
  transaction_id: string;
  status: string;
  amount: string | null;
  found_by: string | null;
  expected_payment_id: string | null;
}

export interface Webhook {
  type: string;
  data: PaymentRecord;
}

interface GatewayView {
  records: PaymentRecord[];
  orders: { id: string; status: string; transaction_id: string | null; push: { status: string } | null }[];
  /** One for each event id. */
  webhooks: Webhook[];
}

export interface BooksTally {
  prompts: number;
  payments: number;
  foundBy: string[];
  /** Orders on a till that were paid, and that nothing links: Daraja's answer and the STK callback were both lost. */
  leftToAPerson: string[];
  /** Everything else in which the gateway differs from the books. */
  differences: string[];
}

/** Compares what the gateway recorded and announced with the money that really moved. */
export function compareWithBooks(books: Books, sales: Sale[], { records, orders, webhooks }: GatewayView): BooksTally {
  const differences: string[] = [];
  const expectCount = (what: string, found: unknown[] = [], expected = 1): void => {
    if (found.length !== expected) differences.push(`${found.length} ${what}`);
  };
  // What a query found goes by its checkout id until its receipt is known.
  const receiptOfCheckout = new Map(books.prompts.map((prompt) => [prompt.checkoutRequestId, prompt.receipt]));
  const receiptOf = ({ transaction_id }: PaymentRecord): string =>
    receiptOfCheckout.get(transaction_id) ?? transaction_id;
  const completed = records.filter(({ status }) => status === 'STATUS_COMPLETED');
  const recordsOf = Map.groupBy(completed, receiptOf);
  const eventsOf = Map.groupBy(webhooks, ({ type, data }) => `${type} ${receiptOf(data)}`);

  for (const { receipt, amount } of books.payments) {
    const [record] = recordsOf.get(receipt) ?? [];
    expectCount(`records of ${receipt}`, recordsOf.get(receipt));
    expectCount(`payment.completed events of ${receipt}`, eventsOf.get(`payment.completed ${receipt}`));
    if (record && (record.transaction_id !== receipt || Number(record.amount) !== amount))
      differences.push(`${receipt} of ${amount} is recorded as ${record.transaction_id} of ${record.amount}`);
    recordsOf.delete(receipt);
  }
  for (const receipt of recordsOf.keys()) differences.push(`${receipt} is recorded, and was never paid`);

  const promptsOf = Map.groupBy(books.prompts, ({ callbackUrl }) => callbackUrl.split('/').at(-1));
  const saleOf = new Map(sales.map((sale) => [sale.orderId, sale]));
  const leftToAPerson: string[] = [];
  for (const { id, status, transaction_id, push } of orders) {
    const [prompt, ...more] = promptsOf.get(id) ?? [];
    const receipt = saleOf.get(id)?.receipt ?? prompt?.receipt;
    if (!saleOf.has(id)) differences.push(`${id} is a second order for one sale`);
    expectCount(`extra prompts for ${id}`, more, 0);
    if (status === 'completed') {
      if (transaction_id !== receipt) differences.push(`${id} is paid by ${transaction_id}, which is not its money`);
      expectCount(`payment.matched events of ${id}`, eventsOf.get(`payment.matched ${transaction_id}`));
    } else if (prompt?.receipt && prompt.isTill && !prompt.wasCallbackTaken && push?.status === 'unknown')
      leftToAPerson.push(id);
    else if (receipt) differences.push(`${id} is ${status}, and was paid by ${receipt}`);
  }
  const foundBy = completed.flatMap(({ found_by }) => found_by ?? []);
  return { prompts: books.prompts.length, payments: books.payments.length, foundBy, leftToAPerson, differences };
}
