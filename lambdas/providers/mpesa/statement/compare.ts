import { iso } from '../../../domain/time.ts';
import { BATCH_SIZES, batchesOf, forEachBatch, type ReceiptRecord, type StatementApi, withRetries } from './api.ts';
import { findStatementProblem, ownShortcodes, type ShortcodeSettings } from './shortcode.ts';
import type { Period, Statement, StatementPayment } from './types.ts';

export interface ComparedApp {
  id: number;
  provider: string;
  settings: ShortcodeSettings;
}

export interface Difference {
  payment: StatementPayment;
  record: ReceiptRecord;
}

/** Every list is oldest first. */
export interface Comparison {
  known: number;
  missing: StatementPayment[];
  /** On record with another amount, or as pending or failed. */
  different: Difference[];
  /** On record for the statement's period and not on it, so possibly forged. */
  notOnStatement: ReceiptRecord[];
  warnings: string[];
}

const LOOKUPS_AT_ONCE = 3;
const UNKNOWN_SHORTCODE =
  'Neither the statement nor its file name gives a shortcode, so it could not be checked against the app.';

const isPaid = ({ status }: ReceiptRecord): boolean => status === 'STATUS_COMPLETED' || status === 'STATUS_REVERSED';

const agrees = (record: ReceiptRecord, { amount }: { amount: string }): boolean =>
  isPaid(record) && record.amount === amount && record.currency === 'KES';

/** Compares a statement with an app's records, and changes nothing. `onProgress` gets the payments compared so far. */
export async function compareStatement(
  api: StatementApi,
  app: ComparedApp,
  statement: Statement,
  onProgress: (compared: number) => void,
): Promise<Comparison> {
  const problem = findStatementProblem(app, statement.shortcode);
  if (problem) throw new Error(problem);
  const { payments, otherCredits, period, shortcode } = statement;
  const path = `/apps/${app.id}/receipts`;

  // Most of a statement is usually among its period's records, so only the rest needs looking up.
  const unseen = new Set(payments.map(({ receipt }) => receipt));
  const records = new Map<string, ReceiptRecord>();
  const others: ReceiptRecord[] = [];
  for await (const page of period ? recordsOfPeriod(api, path, period) : []) {
    for (const record of page) {
      if (unseen.delete(record.receipt)) records.set(record.receipt, record);
      else others.push(record);
    }
    onProgress(records.size);
  }
  let compared = records.size;
  await forEachBatch(batchesOf([...unseen], BATCH_SIZES.receipts), LOOKUPS_AT_ONCE, async (receipts) => {
    const { data } = await withRetries(api, () => api.get<RecordPage>(path, { receipts: receipts.join(',') }));
    for (const record of data) records.set(record.receipt, record);
    compared += receipts.length;
    onProgress(compared);
  });

  const missing = payments.filter(({ receipt }) => !records.has(receipt));
  const different = payments.flatMap((payment) => {
    const record = records.get(payment.receipt);
    return record && !agrees(record, payment) ? [{ payment, record }] : [];
  });
  const credits = new Map(otherCredits.map((credit) => [credit.receipt, credit]));
  const elsewhere = otherShortcodes(app, statement, records);
  const notOnStatement = others.filter((record) => {
    const credit = credits.get(record.receipt);
    return !(credit && agrees(record, credit)) && !elsewhere.has(record.payee_account);
  });
  return {
    known: payments.length - missing.length - different.length,
    missing,
    different,
    notOnStatement: notOnStatement.sort((a, b) => Date.parse(a.paid_at) - Date.parse(b.paid_at)),
    warnings: [
      ...statement.warnings,
      ...(shortcode === null && ownShortcodes(app.settings).length > 0 ? [UNKNOWN_SHORTCODE] : []),
    ],
  };
}

interface RecordPage {
  data: ReceiptRecord[];
  next_cursor: string | null;
}

async function* recordsOfPeriod(api: StatementApi, path: string, period: Period): AsyncGenerator<ReceiptRecord[]> {
  const query = { paid_since: iso(period.since), paid_until: iso(period.until) };
  let cursor: string | undefined;
  do {
    const page = await withRetries(api, () => api.get<RecordPage>(path, { ...query, cursor }));
    yield page.data;
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
}

/**
 * The app's shortcodes whose payments belong on other statements. A till has two numbers, so a number also counts as
 * this statement's if one of the statement's payments is on record under it.
 */
function otherShortcodes(
  app: ComparedApp,
  { shortcode }: Statement,
  records: ReadonlyMap<string, ReceiptRecord>,
): Set<string | null> {
  const others = new Set<string | null>(shortcode === null ? [] : app.settings.shortcodes);
  others.delete(shortcode);
  for (const { payee_account } of records.values()) others.delete(payee_account);
  return others;
}
