import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { iso } from '../../lambdas/domain/time.ts';
import type { TableName } from '../../lambdas/store/schema.ts';
import type { Item, Key } from '../../lambdas/store/table.ts';
import { type CopyCounts, copyData } from './copy-data.ts';
import { raiseCounters } from './counters.ts';
import { catchSweeperUp, discardRollups, dropUnreadableDerivedItems } from './derived-items.ts';
import { roleOf } from './items.ts';
import { createTable, openTables, type TableNames } from './open-tables.ts';
import { type ConfigDecision, labelOf, planConfig } from './plan-config.ts';
import { replayCallbacks, storeSentEvents } from './replay.ts';
import { announceConfig, restoreConfig } from './restore-config.ts';
import { type Survey, surveyTables } from './survey.ts';
import { nameOfKey } from './table.ts';

export interface RestoreOptions extends TableNames {
  readonly dryRun?: boolean;
  readonly include?: readonly string[];
  readonly overwrite?: readonly string[];
}

/** What `--json` prints. In a dry run, it is what a restore would do. */
export interface RestoreReport {
  dry_run: boolean;
  backup_time: string | null;
  created_tables: string[];
  restored: string[];
  left_deleted: string[];
  withheld: string[];
  counters: Record<string, number>;
  items: Record<TableName, CopyCounts>;
  replayed_callbacks: number;
  unrepaired: string[];
  warnings: string[];
}

/** A prefix matches whole parts of a partition key: `txn#1` is not `txn#12`. */
const matchesAny =
  (prefixes: readonly string[]) =>
  ({ pk }: Key): boolean =>
    prefixes.some((prefix) => `${pk}#`.startsWith(prefix.replace(/#?$/, '#')));

const labelsOf = (decisions: readonly ConfigDecision[], action: ConfigDecision['action']): string[] =>
  decisions.filter((one) => one.action === action && one.kind !== 'pointer').map(labelOf);

/**
 * Repairs a gateway's tables while it runs. Every write is conditional or can be repeated, so a restore that was
 * interrupted is simply run again. `beforeWriting` is called once every check has passed.
 */
export async function restore(
  client: DynamoDBClient,
  options: RestoreOptions,
  beforeWriting: () => Promise<void>,
): Promise<RestoreReport> {
  const { dryRun = false, include = [], overwrite = [] } = options;
  const isOverwritten = matchesAny(overwrite);
  const surveyedAt = Date.now();
  const tables = await openTables(client, options, dryRun);
  const survey = await surveyTables(tables, isOverwritten);
  const decisions = planConfig(survey, { isOverwritten, include });
  if (!dryRun) await beforeWriting();

  const created: string[] = [];
  const warnings: string[] = [];
  async function createIfLost(name: TableName): Promise<void> {
    if (tables.live[name].exists) return;
    created.push(tables.live[name].name);
    if (!dryRun) warnings.push(...(await createTable(client, name, tables.live[name])));
  }
  // The copies come before an empty state table, in which every app would otherwise be unknown.
  await createIfLost('log');
  await announceConfig(tables, decisions, Date.now());
  await createIfLost('state');
  const counters = await raiseCounters(tables, survey, Date.now());
  await dropUnreadableDerivedItems(tables, survey);
  await catchSweeperUp(tables, survey, surveyedAt);
  const appIds = survivingAppIds(decisions);
  await storeSentEvents(tables, survey, appIds, Date.now());

  const damaged = damagedItems(survey, decisions);
  let replayed = 0;
  const onRestored = (item: Item, wasReplayed: boolean): void => {
    damaged.delete(nameOfKey(item));
    replayed += Number(wasReplayed);
  };
  const copy = (name: TableName): Promise<CopyCounts> =>
    copyData(tables, name, { now: Date.now(), replayFrom: survey.replayFrom, isOverwritten, onRestored });
  // The state comes first, so that a replayed callback finds its payment.
  const items = { state: await copy('state'), log: await copy('log') };
  replayed += await replayCallbacks(tables, survey, Date.now());
  await discardRollups(tables, survey, appIds);
  await restoreConfig(tables, survey, decisions);

  return {
    dry_run: dryRun,
    backup_time: survey.backupTime ? iso(survey.backupTime) : null,
    created_tables: created,
    restored: labelsOf(decisions, 'restore'),
    left_deleted: labelsOf(decisions, 'leave deleted'),
    withheld: labelsOf(decisions, 'withhold'),
    counters,
    items,
    replayed_callbacks: replayed,
    unrepaired: [...damaged],
    warnings,
  };
}

const survivingAppIds = (decisions: readonly ConfigDecision[]): number[] =>
  decisions.filter(({ kind, action }) => kind === 'app' && ['keep', 'restore'].includes(action)).map(({ id }) => id);

/** The names of the damaged items that only a backup can repair. */
function damagedItems({ live }: Survey, decisions: readonly ConfigDecision[]): Set<string> {
  const data = [...live.state.unreadable.values(), ...live.log.unreadable.values()];
  const config = decisions.filter(({ action }) => action === 'none to restore').map(({ key }) => key);
  return new Set([...data.filter((key) => roleOf(key) === 'data'), ...config].map(nameOfKey));
}
