import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { tooLarge } from '../../lambdas/providers/mpesa/statement/limits.ts';
import { type DateOrder, needsDateOrder, type Statement } from '../../lambdas/providers/mpesa/statement/types.ts';
import { siblingModule } from '../../local/sibling.ts';
import { CommandError } from '../errors.ts';

const HEAP_LIMITS = { maxYoungGenerationSizeMb: 4, maxOldGenerationSizeMb: 1024 };

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** Reads a statement in a thread of its own, which alone loads SheetJS, and gives its memory back when it ends. */
export async function readStatementFile(path: string, dateOrder: DateOrder | undefined): Promise<Statement> {
  const thread = new Worker(siblingModule(import.meta.url, 'read-thread'), {
    workerData: { path, dateOrder },
    execArgv: [],
    resourceLimits: HEAP_LIMITS,
  });
  const [statement] = await once(thread, 'message').catch((error: NodeJS.ErrnoException) => {
    const { code = '', message } = error;
    if (code === 'ERR_WORKER_OUT_OF_MEMORY') throw tooLarge('it does not fit in memory');
    if (FILE_PROBLEMS[code]) throw new CommandError(`${path} cannot be read: ${FILE_PROBLEMS[code]}`);
    throw new CommandError(needsDateOrder(error) ? `${message} with --date-order` : message, { cause: error });
  });
  return statement;
}
