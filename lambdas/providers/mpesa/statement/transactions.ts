import { iso } from '../../../domain/time.ts';
import { sumOf } from '../../../reading/amount.ts';
import { quoteSafely, Unreadable } from '../../../reading/unreadable.ts';
import type { AmountReader } from './amounts.ts';
import { RECEIPT } from './api.ts';
import { isCharge, isReversal, particularsOf } from './details.ts';
import { HEADINGS, isShillings, type TableRow } from './table.ts';
import type { OtherCredit, StatementPayment } from './types.ts';

export interface Transactions {
  payments: StatementPayment[];
  otherCredits: OtherCredit[];
  /** The reversals that name no payment on the statement. */
  looseReversals: TableRow[];
}

interface Readers {
  amount: AmountReader;
  time(row: TableRow): number;
}

interface Withdrawal {
  row: TableRow;
  amount: string;
}

const isoSeconds = (time: number): string => iso(time).replace('.000', '');
const receiptText = (cell: string | number): string => String(cell).replace(/^'/, '').toUpperCase();

function receiptOf({ place, receipt }: TableRow): string {
  // A receipt such as 12345678E9 does not survive being made a number.
  if (typeof receipt === 'string' && RECEIPT.test(receiptText(receipt))) return receiptText(receipt);
  const problem = receipt === '' ? 'is missing' : `${quoteSafely(String(receipt))} is not a receipt`;
  throw new Unreadable(`${place}: ${HEADINGS.receipt} ${problem}`);
}

function isCompleted({ place, status }: TableRow): boolean {
  if (/^[a-z][a-z -]*$/i.test(String(status))) return String(status).toLowerCase() === 'completed';
  const problem = status === '' ? 'is missing' : `${quoteSafely(String(status))} is not a status`;
  throw new Unreadable(`${place}: ${HEADINGS.status} ${problem}, so the file may be damaged`);
}

/** Picks the completed incoming payments from a statement's rows, and gives each its charge and reversal. */
export function readTransactions(rows: readonly TableRow[], read: Readers): Transactions {
  const payments = new Map<string, { place: string; payment: StatementPayment }>();
  const otherCredits: OtherCredit[] = [];
  const withdrawals: Withdrawal[] = [];
  for (const row of rows.filter(isCompleted)) {
    const { place, currency } = row;
    if (currency !== '' && !isShillings(String(currency))) {
      throw new Unreadable(`${place}: ${HEADINGS.currency} is ${quoteSafely(String(currency))}, not KES`);
    }
    const [paidIn, withdrawn] = [read.amount(row, 'paidIn'), read.amount(row, 'withdrawn')];
    if (paidIn && withdrawn) throw new Unreadable(`${place} is ambiguous: it has both Paid In and Withdrawn`);
    const particulars = withdrawn ? null : particularsOf(row);
    if (particulars && (!paidIn || paidIn.negative)) {
      throw new Unreadable(`${place}: Paid In ${quoteSafely(String(row.paidIn))} is not an amount above zero`);
    }
    const moved = paidIn ?? withdrawn;
    if (!moved) continue;
    const { amount } = moved;
    if (withdrawn || moved.negative) {
      withdrawals.push({ row, amount });
      continue;
    }
    const receipt = receiptOf(row);
    if (!particulars) {
      otherCredits.push({ place, receipt, amount, details: String(row.details) });
      continue;
    }
    // Overlapping exports that were pasted together repeat their rows.
    const earlier = payments.get(receipt);
    if (earlier && earlier.payment.amount !== amount) {
      throw new Unreadable(`${place}: receipt ${receipt} has another amount in ${earlier.place.toLowerCase()}`);
    }
    const completed_at = isoSeconds(read.time(row));
    const payment = { receipt, completed_at, amount, fee: null, ...particulars, reversal: null };
    if (!earlier) payments.set(receipt, { place, payment });
  }

  const paymentOf = (cell: string | number): StatementPayment | undefined => payments.get(receiptText(cell))?.payment;
  addCharges(withdrawals, paymentOf);
  const looseReversals: TableRow[] = [];
  for (const { row, amount } of withdrawals.filter((one) => isReversal(one.row))) {
    const payment = paymentOf(row.linkedReceipt);
    if (payment?.amount !== amount) looseReversals.push(row);
    else payment.reversal = { receipt: receiptOf(row), completed_at: isoSeconds(read.time(row)) };
  }
  // Statements are newest first, so reversing keeps the order of payments made in the same second.
  const oldestFirst = Array.from(payments.values(), ({ payment }) => payment).reverse();
  oldestFirst.sort((a, b) => (a.completed_at === b.completed_at ? 0 : a.completed_at < b.completed_at ? -1 : 1));
  return { payments: oldestFirst, otherCredits, looseReversals };
}

function addCharges(
  withdrawals: readonly Withdrawal[],
  paymentOf: (receipt: string | number) => StatementPayment | undefined,
): void {
  const counted = new Set<string>();
  for (const { row, amount } of withdrawals) {
    const payment = paymentOf(row.receipt);
    const charge = `${payment?.receipt} ${amount} ${row.details}`;
    if (!payment || !isCharge(row) || counted.has(charge)) continue;
    counted.add(charge);
    payment.fee = payment.fee ? sumOf([payment.fee, amount], 'KES', `${row.place}: the charge`) : amount;
  }
}
