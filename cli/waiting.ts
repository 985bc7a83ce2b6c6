import { setTimeout as sleep } from 'node:timers/promises';
import { Option } from 'commander';
import { isPassing } from './api/client.ts';
import { CommandError } from './errors.ts';
import { parseSeconds } from './options.ts';
import { note, progress } from './output.ts';

export interface WaitOptions {
  readonly wait: boolean;
  readonly timeout: number;
}

export const noWaitOption = (): Option => new Option('--no-wait', 'end once the gateway has accepted the work');

export const timeoutOption = (seconds: number, description = 'how long to wait for the result'): Option =>
  new Option('--timeout <seconds>', description).default(seconds).argParser(parseSeconds);

export const pause = (milliseconds: number, signal?: AbortSignal): Promise<void> =>
  sleep(milliseconds, undefined, { signal }).catch(() => undefined);

export class GaveUp extends CommandError {
  /** Whether the last request failed, rather than finding no result yet. */
  readonly wasUnreachable: boolean;

  constructor(message: string, wasUnreachable: boolean) {
    super(message);
    this.wasUnreachable = wasUnreachable;
  }
}

/** Asks until there is a result, through any passing failure of the gateway. */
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
      if (!isPassing(error)) throw error;
      trouble = ` (${error.message})`;
    }
    const waited = Math.floor((performance.now() - started) / 1000);
    if (waited >= seconds)
      throw new GaveUp(`Gave up after ${seconds} s of waiting for ${what}${trouble}`, trouble !== '');
    progress(`Waiting for ${what}, ${waited} s${trouble}`);
    await pause(delay, signal);
  }
  throw new CommandError(`Stopped while waiting for ${what}`);
}

/** For a command that must tidy up. It aborts on Ctrl-C, and when nobody reads the output any more. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort());
  process.stdout.on('error', () => controller.abort());
  return controller.signal;
}

/** Repeats a step until stopped, and says once when the gateway goes and comes back. A step gives its next pause. */
export async function keepGoing(step: () => Promise<number>, signal: AbortSignal): Promise<void> {
  let isAway = false;
  while (!signal.aborted) {
    let delay = 2000;
    try {
      delay = await step();
      if (isAway) note('The gateway answers again.');
      isAway = false;
    } catch (error) {
      if (signal.aborted) return;
      if (!isPassing(error)) throw error;
      if (!isAway) note(`${error.message}. Trying again until it works.`);
      isAway = true;
    }
    await pause(delay, signal);
  }
}
