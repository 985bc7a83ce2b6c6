import type { Command } from 'commander';
import { Gateway } from '../api/client.ts';
import type { Page, Transaction } from '../api/resources.ts';
import { PAYMENT_COLUMNS } from '../logs/columns.ts';
import { type AppOptions, appCommand, parseCount } from '../options.ts';
import { printList, printNote, showProgress } from '../output.ts';

/** A page looks at up to 1,000 payments. */
const MAX_PAGES = 10;

interface FindOptions extends AppOptions {
  readonly limit: number;
  readonly all?: boolean;
  readonly paidSince?: string;
  readonly paidUntil?: string;
}

type SearchPage = Page<Transaction> & { searched_back_to: string | null };

async function find(words: string[], options: FindOptions): Promise<void> {
  const gateway = new Gateway(options);
  const path = `/apps/${(await gateway.app(options.app)).id}/transactions`;
  const q = words.join(' ');
  const dates = { paid_since: options.paidSince, paid_until: options.paidUntil };
  // A whole receipt is looked up directly, however old it is.
  const rows = q.length > 128 ? [] : await gateway.list<Transaction>(path, { ...dates, transaction_id: q });
  if (rows.length > 0) return printList(rows, PAYMENT_COLUMNS, options);

  let page: SearchPage | undefined;
  let pagesLeft = options.all ? Infinity : MAX_PAGES;
  do {
    const limit = Math.min(100, options.limit - rows.length);
    page = await gateway.get<SearchPage>(path, { ...dates, q, limit, cursor: page?.next_cursor ?? undefined });
    rows.push(...page.data);
    showProgress(`Found ${rows.length}, back to ${page.searched_back_to}`);
  } while (page.next_cursor && rows.length < options.limit && --pagesLeft > 0);
  printList(rows, PAYMENT_COLUMNS, options);
  const wayOn = rows.length < options.limit ? 'Pass --all' : 'Raise --limit';
  if (page.next_cursor) printNote(`Searched back to ${page.searched_back_to}. ${wayOn} to go further.`);
}

export const findCommand = (): Command =>
  appCommand('find', 'search for a payment')
    .argument('<text...>', 'a phone, an amount, or part of a name, reference or receipt')
    .option('--paid-since <time>', 'a date, or an ISO time')
    .option('--paid-until <time>', 'the same; a date includes that whole UTC day')
    .option('-n, --limit <count>', 'how many of the newest to show', parseCount, 20)
    .option('--all', 'search further back than the latest 10,000 payments')
    .action(find);
