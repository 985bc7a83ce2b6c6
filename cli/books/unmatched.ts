import type { Command } from 'commander';
import { Gateway } from '../api/client.ts';
import type { Transaction } from '../api/resources.ts';
import { PAYMENT_COLUMNS } from '../logs/columns.ts';
import { type AppOptions, appCommand, parseCount, parseTime } from '../options.ts';
import { type Columns, printList } from '../output.ts';

interface Order {
  id: string;
  reference: string | null;
  status: string;
}

interface Suggestion {
  order: Order;
  reasons: string[];
  difference: string;
  can_attach: boolean;
}

type Unmatched = Transaction & { suggestions: Suggestion[] };

function describeSuggestion({ order, reasons, difference, can_attach }: Suggestion): string {
  const amount = difference.startsWith('-') ? `${difference.slice(1)} short` : `${difference} too much`;
  const facts = [...reasons, ...(reasons.includes('amount') ? [] : [amount]), ...(can_attach ? [] : [order.status])];
  return `${order.id} ${order.reference ?? ''} (${facts.join(', ').replaceAll('_', ' ')})`;
}

const { STATUS: _status, WAY: _way, ...INCOMING_COLUMNS } = PAYMENT_COLUMNS;
const COLUMNS: Columns<Unmatched> = {
  ...INCOMING_COLUMNS,
  'LIKELY ORDER': ({ suggestions: [best] }) => best && describeSuggestion(best),
};

async function unmatched(options: AppOptions & { since?: string; limit: number }): Promise<void> {
  const gateway = new Gateway(options);
  const path = `/apps/${(await gateway.app(options.app)).id}/unmatched`;
  printList(await gateway.list<Unmatched>(path, { since: options.since }, options.limit), COLUMNS, options);
}

export const unmatchedCommand = (): Command =>
  appCommand('unmatched', 'list the payments that no order has, each with its likeliest order')
    .option('--since <time>', 'an ISO time, or an age such as 7d', parseTime)
    .option('-n, --limit <count>', 'how many of the newest to show', parseCount, 20)
    .action(unmatched);
