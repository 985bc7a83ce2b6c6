import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from '../lib/paths.ts';

/** Node keeps compiled code here, which halves the cost of starting a thread. It does without if it cannot write. */
export const COMPILE_CACHE_FOLDER: string = join(PACKAGE_ROOT, 'dist', 'cache', 'compiled');

/**
 * Starts a worker thread that inherits neither the shell's variables nor Node's flags. The thread should call
 * `flushCompileCache` once it has loaded, because a thread that is terminated saves nothing.
 */
export function startThread(module: URL, workerData: unknown, env: Readonly<Record<string, string>> = {}): Worker {
  return new Worker(module, { workerData, env: { NODE_COMPILE_CACHE: COMPILE_CACHE_FOLDER, ...env }, execArgv: [] });
}
