import { setTimeout as sleep } from 'node:timers/promises';

export interface LoopOptions {
  /** `signal` aborts when the loop is stopped. */
  readonly step: (signal: AbortSignal) => Promise<unknown>;
  /** From the end of one step to the start of the next. */
  readonly intervalMs: number;
  readonly waitsFirst?: boolean;
  readonly onError: (error: unknown) => void;
}

const WAIT_AFTER_ERROR_MS = 1000;

/** Background work that repeats until it is stopped. It begins paused. */
export class Loop {
  private readonly options: LoopOptions;
  private readonly stopping = new AbortController();
  private running?: { readonly pausing: AbortController; readonly done: Promise<void> };

  constructor(options: LoopOptions) {
    this.options = options;
  }

  resume(): void {
    if (this.stopping.signal.aborted || (this.running && !this.running.pausing.signal.aborted)) return;
    const pausing = new AbortController();
    const previous = this.running?.done ?? Promise.resolve();
    this.running = { pausing, done: previous.then(() => this.run(pausing.signal)) };
  }

  /** Resolves once the current step has ended. */
  async pause(): Promise<void> {
    this.running?.pausing.abort();
    await this.running?.done;
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.pause();
  }

  private async run(paused: AbortSignal): Promise<void> {
    const { step, intervalMs, waitsFirst, onError } = this.options;
    const wait = async (milliseconds: number): Promise<void> => {
      if (milliseconds > 0) await sleep(milliseconds, undefined, { signal: paused }).catch(() => undefined);
    };
    if (waitsFirst) await wait(intervalMs);
    while (!paused.aborted) {
      try {
        await step(this.stopping.signal);
        await wait(intervalMs);
      } catch (error) {
        if (!this.stopping.signal.aborted) onError(error);
        await wait(Math.max(intervalMs, WAIT_AFTER_ERROR_MS));
      }
    }
  }
}
