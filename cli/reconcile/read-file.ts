import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { Worker } from 'node:worker_threads';
import { checkFileSize, tooLarge } from '../../lambdas/providers/mpesa/statement/limits.ts';
import type { DateOrder, Statement } from '../../lambdas/providers/mpesa/statement/types.ts';
import { siblingModule } from '../../local/sibling.ts';
import { CommandError } from '../errors.ts';

/** Left to itself, V8 lets garbage pile up to about twice the memory that a large statement needs. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 1024 };

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** A pipe has no size until it has been read, so the limit is checked on the way too. */
async function readWithinLimit(path: string): Promise<Uint8Array<ArrayBuffer>> {
  const parts: Buffer[] = [];
  let size = 0;
  try {
    checkFileSize((await stat(path)).size);
    for await (const part of createReadStream(path)) {
      size += part.length;
      checkFileSize(size);
      parts.push(part);
    }
  } catch (error) {
    const problem = FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''];
    throw problem ? new CommandError(`${path} cannot be read: ${problem}`) : error;
  }
  return Buffer.concat(parts);
}

/** Reads a statement in a thread of its own, which alone loads SheetJS, and gives its memory back when it ends. */
export async function readStatementFile(path: string, dateOrder: DateOrder | undefined): Promise<Statement> {
  const workerData = { name: basename(path), bytes: await readWithinLimit(path), dateOrder };
  const thread = new Worker(siblingModule(import.meta.url, 'read-thread'), {
    workerData,
    execArgv: [],
    resourceLimits: HEAP_LIMITS,
  });
  try {
    const [statement] = await once(thread, 'message');
    return statement;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_WORKER_OUT_OF_MEMORY') throw tooLarge('it does not fit in memory');
    throw new CommandError(message.replace(/give the date order$/, 'pass --date-order'), { cause: error });
  }
}
