import { CommandError } from './errors.ts';
import { toOneLine } from './output.ts';

/** Asks on a terminal. A script must say `--yes`. */
export async function confirmOrFail(action: string, { yes }: { yes?: boolean }): Promise<void> {
  if (yes) return;
  if (!process.stdin.isTTY) throw new CommandError(`Pass --yes to ${action}`);
  const { createInterface } = await import('node:readline/promises');
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`Really ${toOneLine(action)}? [y/N] `).catch(() => '');
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new CommandError('Nothing was changed');
}
