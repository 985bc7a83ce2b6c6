import { once } from 'node:events';
import { flushCompileCache } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import { Clock } from '../clock.ts';
import { messageOf } from '../errors.ts';
import { type AwsAnswer, awsError, type WireJson } from '../services/aws-call.ts';
import { siblingModule } from '../sibling.ts';
import { startThread } from '../thread.ts';

export type EngineName = 'dynamodb' | 'sqs';

export interface Engine {
  readonly origin: string;
  /** Performs an operation such as `PutItem` without HTTP or an SDK client, which cost more than most operations. */
  call(operation: string, input: WireJson): Promise<AwsAnswer>;
  stop(): Promise<void>;
}

interface EngineData {
  readonly folder: string;
  readonly clockMemory: SharedArrayBuffer;
}

/** Calls cross between the threads as JSON text, so that they hold exactly what HTTP would carry. */
type CallMessage = { readonly id: number; readonly operation: string; readonly inputJson: string };
type AnswerMessage = { readonly id: number; readonly answerJson: string };

/** Starts an engine (the local DynamoDB or SQS) in its own thread, where `Date` can follow the runtime's clock. */
export async function startEngine(
  name: EngineName,
  folder: string,
  clock: Clock,
  onCrash: (error: unknown) => void,
): Promise<Engine> {
  const data: EngineData = { folder, clockMemory: clock.memory };
  const worker = startThread(siblingModule(import.meta.url, `${name}-thread`), data);
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const [origin] = await once(worker, 'message');
  worker.on('error', onCrash);

  const waiting = new Map<number, (answer: AwsAnswer) => void>();
  const stopped = awsError('InternalFailure', 500, `The ${name} engine has stopped`);
  let lastId = 0;
  let hasExited = false;
  worker.on('message', ({ id, answerJson }: AnswerMessage) => {
    waiting.get(id)?.(JSON.parse(answerJson));
    waiting.delete(id);
  });
  worker.once('exit', () => {
    hasExited = true;
    for (const resolve of waiting.values()) resolve(stopped);
  });

  return {
    origin,
    async call(operation, input): Promise<AwsAnswer> {
      if (hasExited) return stopped;
      const id = ++lastId;
      worker.postMessage({ id, operation, inputJson: JSON.stringify(input) } satisfies CallMessage);
      return new Promise((resolve) => waiting.set(id, resolve));
    },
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
  parentPort?.on('message', async (message: CallMessage | 'stop') => {
    if (message === 'stop') return engine.stop().finally(() => process.exit());
    const answer = await engine
      .call(message.operation, JSON.parse(message.inputJson))
      .catch((error: unknown) => awsError('InternalFailure', 500, messageOf(error)));
    parentPort?.postMessage({ id: message.id, answerJson: JSON.stringify(answer) } satisfies AnswerMessage);
  });
  parentPort?.postMessage(engine.origin);
  flushCompileCache();
}
