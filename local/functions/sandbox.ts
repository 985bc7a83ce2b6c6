import { randomUUID } from 'node:crypto';
import type { Worker } from 'node:worker_threads';
import { messageOf } from '../errors.ts';
import type { LogLine } from '../log.ts';
import { siblingModule } from '../sibling.ts';
import { startThread } from '../thread.ts';
import type { Invocation, ThreadData, ThreadMessage } from './messages.ts';

export interface SandboxOptions {
  readonly data: ThreadData;
  readonly env: Readonly<Record<string, string>>;
  readonly timeoutMs: number;
  readonly write: (stream: LogLine['stream'], text: string) => void;
}

/** One thread with a bundle loaded. Unlike Lambda's sandboxes, it serves any number of invocations at once. */
export class Sandbox {
  readonly ready: Promise<void>;
  readonly exited: Promise<void>;
  /** False once it has died or an invocation has timed out in it. */
  isUsable = true;
  private readonly options: SandboxOptions;
  private readonly worker: Worker;
  private readonly running = new Map<string, PromiseWithResolvers<string>>();

  constructor(options: SandboxOptions) {
    this.options = options;
    this.worker = startThread(siblingModule(import.meta.url, 'function-thread'), options.data, options.env);
    const loading = Promise.withResolvers<void>();
    const exit = Promise.withResolvers<void>();
    this.ready = loading.promise;
    this.exited = exit.promise;
    // A failure to load also fails every invocation, so nobody has to be waiting for `ready`.
    this.ready.catch(() => undefined);

    let cause = 'The function was stopped';
    this.worker.on('message', (message: ThreadMessage) => {
      if (message.kind === 'ready') loading.resolve();
      else if (message.kind === 'output') options.write(message.stream, message.text);
      else if (message.kind === 'result') this.running.get(message.requestId)?.resolve(message.resultJson);
      else this.fail(message.requestId, message.error);
    });
    this.worker.on('error', (error: Error) => {
      this.isUsable = false;
      cause = `The function crashed: ${messageOf(error)}`;
      options.write('stderr', error?.stack ?? cause);
    });
    this.worker.on('exit', () => {
      this.isUsable = false;
      for (const waiting of [loading, ...this.running.values()]) waiting.reject(new Error(cause));
      exit.resolve();
    });
  }

  async invoke(eventJson: string): Promise<string> {
    const { timeoutMs } = this.options;
    const requestId = randomUUID();
    const outcome = Promise.withResolvers<string>();
    const timer = setTimeout(() => {
      this.isUsable = false;
      this.fail(requestId, `Task timed out after ${timeoutMs / 1000} seconds`);
    }, timeoutMs);

    this.running.set(requestId, outcome);
    this.worker.postMessage({ requestId, eventJson, timeoutMs } satisfies Invocation);
    try {
      return await outcome.promise;
    } finally {
      clearTimeout(timer);
      this.running.delete(requestId);
      // Lambda kills code that timed out. This thread is shared, so first let its other invocations finish.
      if (!this.isUsable && this.running.size === 0) void this.kill();
    }
  }

  kill(): Promise<void> {
    this.isUsable = false;
    void this.worker.terminate();
    return this.exited;
  }

  private fail(requestId: string, error: string): void {
    this.options.write('stderr', error);
    this.running.get(requestId)?.reject(new Error(error.split('\n', 1)[0]));
  }
}
