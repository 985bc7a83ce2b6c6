import { once } from 'node:events';
import { flushCompileCache } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import { Clock } from '../clock.ts';
import { siblingModule } from '../sibling.ts';
import { startThread } from '../thread.ts';

interface EngineData {
  readonly folder: string;
  readonly clockMemory: SharedArrayBuffer;
}

export interface Engine {
  readonly origin: string;
  stop(): Promise<void>;
}

/** Starts an engine (the local DynamoDB or SQS) in its own thread, where `Date` can follow the runtime's clock. */
export async function startEngine(
  name: 'dynamodb' | 'sqs',
  folder: string,
  clock: Clock,
  onCrash: (error: unknown) => void,
): Promise<Engine> {
  const data: EngineData = { folder, clockMemory: clock.memory };
  const worker = startThread(siblingModule(import.meta.url, `${name}-thread`), data);
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const [origin] = await once(worker, 'message');
  worker.on('error', onCrash);
  return {
    origin,
    async stop(): Promise<void> {
      worker.postMessage('stop');
      await exited;
    },
  };
}

/** The thread's side of `startEngine`. */
export async function serveEngine(open: (folder: string) => Promise<Engine>): Promise<void> {
  const { folder, clockMemory } = workerData as EngineData;
  new Clock(clockMemory).replaceGlobalDate();
  const engine = await open(folder);
  parentPort?.once('message', () => engine.stop().finally(() => process.exit()));
  parentPort?.postMessage(engine.origin);
  flushCompileCache();
}
