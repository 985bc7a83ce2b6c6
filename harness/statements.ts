/** M-Pesa statements in both layouts, with invented people. */
import { utils, write } from '@e965/xlsx';

export type Rows = (string | number)[][];

export interface Entry {
  receipt: string;
  /** In Nairobi, on 4 March 2026 unless it has a date of its own. */
  time?: string;
  paidIn?: string | number;
  withdrawn?: string | number;
  reference?: string;
  details?: string;
  reasonType?: string;
  status?: string;
  linkedReceipt?: string;
}

const PAYER = '25470****201 - AMANI **** KIO';
const PORTAL_HEADER =
  'Receipt No.,Completion Time,Initiation Time,Details,Transaction Status,Paid In,Withdrawn,Balance,' +
  'Balance Confirmed,Reason Type,Other Party Info,Linked Transaction ID,A/C No.,Currency';
const NEWER_HEADER =
  'Receipt No,Completion Time,Details,Transaction Status,Paid In (KSHs),Withdrawn (KSHs),Balance (KSHs)';

export const NEWER_FILE_NAME = 'Statements for 600731 from 2026-03-04 to 2026-03-04.csv';

export const charge = (receipt: string, amount = 4): Entry => ({
  receipt,
  details: 'Pay Bill Charge',
  withdrawn: -amount,
});

function withDefaults(entry: Entry, date: string): Required<Entry> {
  const { time = '09:15:02', reference = '' } = entry;
  return {
    paidIn: entry.withdrawn ? '' : 1500,
    withdrawn: '',
    details: `Pay Bill from ${PAYER} Acc. ${reference}`,
    reasonType: 'Pay Utility',
    status: 'Completed',
    linkedReceipt: '',
    ...entry,
    reference,
    time: /^[\d:]{8}$/.test(time) ? `${date} ${time}` : time,
  };
}

/** The organisation portal's layout, with title rows. */
export function portalRows(
  entries: readonly Entry[],
  { shortcode = '600731', from = '04-03-2026', to = from } = {} as Record<string, string>,
): Rows {
  const rows = entries.map((entry) => {
    const { receipt, time, details, status, paidIn, withdrawn, ...rest } = withDefaults(entry, from);
    const party = paidIn ? PAYER : 'SP';
    const parties = [rest.reasonType, party, rest.linkedReceipt, rest.reference];
    return [receipt, time, time, details, status, paidIn, withdrawn, 9000, 'true', ...parties, 'KES'];
  });
  return [
    ['Account Holder:', 'MWANGAZA TRADERS'],
    ['Short Code:', shortcode],
    ['Account:', 'Utility Account'],
    ['Time Period:', 'From', `${from} 00:00:00`, 'To', `${to} 23:59:59`],
    PORTAL_HEADER.split(','),
    ...rows,
  ];
}

/** The newer export, which has its shortcode and period only in its file name. */
export function newerRows(entries: readonly Entry[]): Rows {
  const money = (amount: string | number): string =>
    typeof amount === 'number' ? amount.toLocaleString('en', { minimumFractionDigits: 2 }) : amount || '0.00';
  const rows = entries.map((entry) => {
    const { receipt, time, details, status, paidIn, withdrawn } = withDefaults(entry, '04/03/2026');
    return [receipt, time, details, status, money(paidIn), money(withdrawn), '9,000.00'];
  });
  return [NEWER_HEADER.split(','), ...rows];
}

export function csvOf(rows: Rows, separator = ','): string {
  const quote = (text: string): string =>
    text.includes(separator) || /["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  return rows.map((row) => `${row.map((cell) => quote(String(cell))).join(separator)}\r\n`).join('');
}

/** One sheet for each set of rows. Keep an XLS file small: SheetJS takes 16 KB of memory for each cell that it writes. */
export function spreadsheetOf(bookType: 'xls' | 'xlsx' | 'html', ...sheets: Rows[]): Buffer {
  const book = utils.book_new();
  for (const rows of sheets) utils.book_append_sheet(book, utils.aoa_to_sheet(rows, { dense: true }));
  return write(book, { type: 'buffer', bookType, bookSST: true, compression: true });
}
