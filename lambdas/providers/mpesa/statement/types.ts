// The code in this folder runs on the user's machine, in the command line and in the browser, so it uses nothing of Node's.

/** A completed incoming payment on a statement, in the form that the import route takes. */
export interface StatementPayment {
  receipt: string;
  /** ISO 8601, in UTC. */
  completed_at: string;
  amount: string;
  fee: string | null;
  /** The start of the Details column, such as `Pay Bill Online`. */
  type: string | null;
  /** The payer's phone or shortcode, and name: `25470****123 - AMANI **** JUMA`. */
  party: string | null;
  reference: string | null;
  /** Set when a later row of the statement sent the whole payment back. */
  reversal: { receipt: string; completed_at: string } | null;
}

/** Money that came in and is not known to be a customer's payment, such as a sweep between the merchant's accounts. */
export interface OtherCredit {
  /** Where it is in the file, such as `Row 12`. */
  place: string;
  receipt: string;
  amount: string;
  details: string;
}

/** In milliseconds. Both ends are included. */
export interface Period {
  since: number;
  until: number;
}

export interface Statement {
  shortcode: string | null;
  /** Null if the statement has no rows and names no period. */
  period: Period | null;
  /** Oldest first, one for each receipt. */
  payments: StatementPayment[];
  otherCredits: OtherCredit[];
  /** How many rows are not in `payments`: charges, withdrawals, failures, other credits and repeated rows. */
  skipped: number;
  warnings: string[];
}

export const DATE_ORDERS = ['day-first', 'month-first'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** Text as it was written, or a spreadsheet's number. An empty cell is empty text. */
export type Cell = string | number;

/** Ends the message for a file whose dates could be read either way. */
export const ASK_FOR_DATE_ORDER = 'say which comes first';
export const needsDateOrder = ({ message }: Error): boolean => message.endsWith(ASK_FOR_DATE_ORDER);
