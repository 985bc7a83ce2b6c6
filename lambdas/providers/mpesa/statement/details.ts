import { MAX_TEXT_LENGTH } from './api.ts';
import type { TableRow } from './table.ts';
import type { StatementPayment } from './types.ts';

export type Particulars = Pick<StatementPayment, 'type' | 'party' | 'reference'>;

/** The newer export mixes the merchant's accounts and has no Reason Type, so only these are known to be payments. */
const PAYMENT_TYPES = new Set([
  'pay bill',
  'pay bill online',
  'small business pay bill',
  'merchant pay utility received',
  'business pay bill via api',
  'fsi to pay bill',
]);
const PAYMENT_WORDS = /\bpay ?(?:utility|bill|merchant)\b|\bmerchant payment\b|\bbuy goods\b/i;
const OTHER_WORDS = /revers|refund|charge|settlement/i;

const tidy = (cell: string | number): string => String(cell).slice(0, 1000).replace(/\s+/g, ' ');
const orNull = (text = ''): string | null => text.trim().slice(0, MAX_TEXT_LENGTH).toWellFormed() || null;

/** Splits `TYPE from PARTY Acc. REFERENCE`. Only the type is M-Pesa's own wording: the payer typed the reference. */
function splitDetails({ details }: TableRow): { type: string; party?: string; reference?: string } {
  const [, type = '', rest = ''] = /^(.*?)(?: (?:from|by|to(?= \d)) (.*))?$/i.exec(tidy(details)) ?? [];
  const [, party, reference] = /^(.*?)(?: Acc\.(.*?))?(?: via WEB by .*)?$/i.exec(rest) ?? [];
  return { type, party, reference };
}

/** Who paid and for what. Null unless the row is a customer's payment. */
export function particularsOf(row: TableRow): Particulars | null {
  const { type, party, reference } = splitDetails(row);
  const wording = `${tidy(row.reasonType)}; ${type}`;
  const isPayment =
    row.reasonType === ''
      ? party !== undefined && PAYMENT_TYPES.has(type.toLowerCase())
      : PAYMENT_WORDS.test(wording) && !OTHER_WORDS.test(wording);
  if (!isPayment) return null;
  return {
    type: orNull(type),
    party: bestOf(orNull(tidy(row.party)), orNull(party)),
    reference: bestOf(orNull(String(row.account)), orNull(reference)),
  };
}

/** A column of its own wins over Details, unless it was cut short or a spreadsheet may have made 00417 into 417. */
function bestOf(inColumn: string | null, inDetails: string | null): string | null {
  if (inColumn === null || inDetails === null) return inColumn ?? inDetails;
  return inDetails.startsWith(inColumn) || /^'?[\d.,+e-]+$/i.test(inColumn) ? inDetails : inColumn;
}

/** A charge has the receipt and Reason Type of its payment, so only its Details tell it apart. */
export const isCharge = (row: TableRow): boolean => /\bcharges?$/i.test(splitDetails(row).type);

export const isReversal = (row: TableRow): boolean =>
  !isCharge(row) && /\breversal\b/i.test(`${tidy(row.reasonType)}; ${splitDetails(row).type}`);
