import type { TableName } from '../../lambdas/store/schema.ts';
import { print, printTable, toOneLine } from '../output.ts';
import type { RestoreReport } from './restore.ts';

const MOST_NAMED = 50;

function listOf(names: readonly string[], separator = ' '): string {
  const rest = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more, which --json lists` : '';
  return names.length === 0 ? 'none' : names.slice(0, MOST_NAMED).join(separator) + rest;
}

export function printReport(report: RestoreReport): void {
  const { backup_time, withheld, unrepaired } = report;
  const itemsOf = (table: TableName): string => {
    const { missing, damaged, kept } = report.items[table];
    return `${missing} missing and ${damaged} damaged items restored, ${kept} kept`;
  };
  if (report.dry_run) print('Dry run: nothing was changed. A restore would have this result.\n');
  printTable([
    ['State backup', backup_time ? `from ${backup_time} or a little later` : 'none, or of unknown age'],
    ['Tables created', listOf(report.created_tables)],
    ['Configuration restored', listOf(report.restored)],
    ['Left deleted', listOf(report.left_deleted)],
    ['Id counters raised', listOf(Object.entries(report.counters).map(([name, value]) => `${name}=${value}`))],
    ['State table', itemsOf('state')],
    ['Log table', itemsOf('log')],
    ['Callbacks queued for replay', report.replayed_callbacks],
  ]);

  const notes = [...report.warnings];
  if (withheld.length > 0) {
    notes.push(
      `Withheld, because nothing shows whether they were revoked or deleted after the backup: ${listOf(withheld)}.`,
      'To restore those that were not, run this again with --include and their names, or with --include all.',
    );
  }
  if (unrepaired.length > 0) {
    notes.push(
      `Still damaged, because there is no good copy: ${listOf(unrepaired, ', ')}.`,
      'Try a backup from another time. Or delete these items and run this again, to rebuild payments from the log.',
    );
  }
  if (!report.dry_run) notes.push('The sweeper starts on replayed and restored work within three minutes.');
  if (notes.length > 0) print(`\n${notes.map(toOneLine).join('\n')}`);
}
