import { setTimeout as sleep } from 'node:timers/promises';
import { Option } from 'commander';
import { isTemporaryError } from './api/client.ts';
import { CommandError } from './errors.ts';
import { parseSeconds } from './options.ts';
import { printNote, showProgress } from './output.ts';

export interface WaitOptions {
  readonly wait: boolean;
  readonly timeout: number;
}

export const noWaitOption = (): Option => new Option('--no-wait', 'end once the gateway has accepted the work');

export const timeoutOption = (seconds: number, description = 'how long to wait for the result'): Option =>
  new Option('--timeout <seconds>', description).default(seconds).argParser(parseSeconds);

export const sleepUnlessAborted = (milliseconds: number, signal?: AbortSignal): Promise<void> =>
  sleep(milliseconds, undefined, { signal }).catch(() => undefined);

export class WaitTimeoutError extends CommandError {
  /** Whether the last request failed, rather than finding no result yet. */
  readonly wasUnreachable: boolean;

  constructor(message: string, wasUnreachable: boolean) {
    super(message);
    this.wasUnreachable = wasUnreachable;
  }
}

/** Polls until `ask` returns a result. Temporary failures of the gateway are retried. */
export async function waitFor<Result>(
  what: string,
  seconds: number,
  ask: () => Promise<Result | undefined>,
  signal?: AbortSignal,
): Promise<Result> {
  const started = performance.now();
  for (let delay = 100; !signal?.aborted; delay = Math.min(1000, delay * 1.5)) {
    let trouble = '';
    try {
      const result = await ask();
      if (result !== undefined) return result;
    } catch (error) {
      if (!isTemporaryError(error)) throw error;
      trouble = ` (${error.message})`;
    }
    const waited = Math.floor((performance.now() - started) / 1000);
    if (waited >= seconds)
      throw new WaitTimeoutError(`Gave up after ${seconds} s of waiting for ${what}${trouble}`, trouble !== '');
    showProgress(`Waiting for ${what}, ${waited} s${trouble}`);
    await sleepUnlessAborted(delay, signal);
  }
  throw new CommandError(`Stopped while waiting for ${what}`);
}

/** Aborts on Ctrl-C or when stdout is closed, for a command that must clean up before it exits. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort());
  process.stdout.on('error', () => controller.abort());
  return controller.signal;
}

/** Repeats a step, which returns the milliseconds to wait. Prints one line when the gateway goes down, and one when it is back. */
export async function repeatUntilStopped(step: () => Promise<number>, signal: AbortSignal): Promise<void> {
  let isUnreachable = false;
  while (!signal.aborted) {
    let delay = 2000;
    try {
      delay = await step();
      if (isUnreachable) printNote('The gateway answers again.');
      isUnreachable = false;
    } catch (error) {
      if (signal.aborted) return;
      if (!isTemporaryError(error)) throw error;
      if (!isUnreachable) printNote(`${error.message}. Trying again until it works.`);
      isUnreachable = true;
    }
    await sleepUnlessAborted(delay, signal);
  }
}
