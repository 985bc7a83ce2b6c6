import { type ConfigKind, isTombstone, originalOf, parseConfigKey } from '../../lambdas/store/config-copies.ts';
import type { Item, Key } from '../../lambdas/store/table.ts';
import { CommandError } from '../errors.ts';
import { documentOf, isDamaged, isUnreadable } from './items.ts';
import type { Survey } from './survey.ts';

/** An account, key, app, webhook, auto-response or pointer, and what a restore does about it. */
export type ConfigDecision = { key: Key; kind: ConfigKind; id: number } & (
  | { action: 'keep' | 'leave deleted' | 'withhold' | 'none to restore' }
  | { action: 'restore'; item: Item; from: 'copy' | 'backup' }
);

export interface ConfigChoices {
  isOverwritten(key: Key): boolean;
  /** Labels from `labelOf`, or `all`. */
  include: readonly string[];
}

export const labelOf = ({ kind, id }: { kind: ConfigKind; id: number }): string => `${kind}:${id}`;

const readable = (item: Item | undefined): Item | undefined => (item && !isUnreadable(item) ? item : undefined);

function openCopy(copy: Item | undefined): Item | undefined {
  try {
    return readable(copy && originalOf(copy));
  } catch {
    return undefined;
  }
}

export function planConfig(survey: Survey, choices: ConfigChoices): ConfigDecision[] {
  const { live, backup } = survey;
  const names = new Set([live.state, live.log, backup.state].flatMap(({ config }) => [...config.keys()]));
  const decisions = [...names].flatMap((name) => decide(name, survey, choices) ?? []);
  const labels = new Set(['all', ...decisions.map(labelOf)]);
  const unknown = choices.include.find((label) => !labels.has(label));
  if (unknown) throw new CommandError(`--include: the backup has no "${unknown}". A dry run lists what can be named`);
  return decisions.sort((a, b) => a.kind.localeCompare(b.kind) || a.id - b.id);
}

function decide(name: string, survey: Survey, { isOverwritten, include }: ConfigChoices): ConfigDecision | undefined {
  const [pk = '', sk = ''] = name.split(' ');
  const key = { pk, sk };
  const parsed = parseConfigKey(key);
  if (!parsed) return undefined;
  const subject = { key, ...parsed };
  const live = survey.live.state.config.get(name);
  const copy = survey.live.log.config.get(name);
  const backedUp = readable(survey.backup.state.config.get(name));
  const copied = openCopy(copy);
  refuseReusedId(labelOf(subject), readable(live) ?? copied, backedUp);

  const isDeleted = [copy, survey.backup.log.config.get(name)].some((one) => one && isTombstone(one));
  if (isDeleted && !live) return backedUp && { ...subject, action: 'leave deleted' };
  if (backedUp && isOverwritten(key) && live) return { ...subject, action: 'restore', item: backedUp, from: 'backup' };

  const item = copied ?? backedUp;
  if (live && !(item ? isDamaged(live, item) : isUnreadable(live))) return { ...subject, action: 'keep' };
  if (!item) return { ...subject, action: 'none to restore' };
  const isKnownToExist = live !== undefined || copy !== undefined;
  const isIncluded = include.includes('all') || include.includes(labelOf(subject));
  if (!isKnownToExist && !isIncluded && needsConsent(subject.kind, item, survey)) {
    return { ...subject, action: 'withhold' };
  }
  return { ...subject, action: 'restore', item, from: copied ? 'copy' : 'backup' };
}

/** For an item that only the backup has. Nothing shows whether it was lost, or deleted after the backup. */
function needsConsent(kind: ConfigKind, item: Item, { live }: Survey): boolean {
  if (kind === 'account' || kind === 'pointer') return false;
  if (kind !== 'app') return true;
  // When its whole account was lost, an app comes back so that its callbacks are kept. Alone it sends no webhook.
  const account = `accounts ${documentOf<{ accountId: number }>(item)?.accountId}`;
  return live.state.config.has(account) || live.log.config.has(account);
}

/** Mixing two gateways' items would give one account's payments to another. */
function refuseReusedId(label: string, live: Item | undefined, backedUp: Item | undefined): void {
  const [now, then] = [live, backedUp].map((item) => documentOf<{ createdAt?: number }>(item)?.createdAt);
  if (now === undefined || then === undefined || now === then) return;
  throw new CommandError(
    `${label} in the live tables is not the ${label} of the backup, so one of them belongs to another gateway. ` +
      'Check the table names. A new stack must be restored before any account is made in it',
  );
}
