import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { afterAll, expect } from '@jest/globals';
import { eventually } from '../../harness/wait.ts';
import { COMPILE_CACHE_FOLDER } from '../../local/thread.ts';
import { runInProcess } from './in-process.ts';

export interface Settings {
  env?: Record<string, string>;
  input?: string | Buffer;
  cwd?: string;
  /** What stands for `tarishi`. */
  command?: string[];
}

const running = new Set<ChildProcess>();
afterAll(() => {
  for (const child of running) child.kill('SIGKILL');
});

/** The test's environment, without any settings that the developer's shell has for the command. */
function environmentWith(env: Settings['env']) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(TARISHI_|WEBHOOK_SECRET|npm_(package|lifecycle|command|config_local_prefix))/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...env };
}

/** Starts the command in a process of its own. Use it for commands that run until stopped, and for signals and pipes. */
export function start(args: unknown[], { env, input = '', cwd, command }: Settings = {}) {
  const [program, ...first] = command ?? [process.execPath, resolve('bin/tarishi.ts')];
  const child = spawn(program, [...first, ...args.map(String)], {
    cwd,
    env: environmentWith({ ...(!command && { NODE_COMPILE_CACHE: COMPILE_CACHE_FOLDER }), ...env }),
  });
  running.add(child);
  child.stdin.on('error', () => undefined).end(input);
  const started = {
    child,
    stdout: '',
    stderr: '',
    lines: () => started.stdout.split('\n').slice(0, -1),
    shows: (text: string, seconds?: number) =>
      eventually(() => expect(started.stdout + started.stderr).toContain(text), seconds),
    ended: once(child, 'close').then(([code, signal]) => {
      running.delete(child);
      const { stdout, stderr } = started;
      return { code: code ?? signal, stdout, stderr };
    }),
    stop(signal: NodeJS.Signals = 'SIGINT') {
      child.kill(signal);
      return started.ended;
    },
  };
  child.stdout.setEncoding('utf8').on('data', (text) => (started.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (started.stderr += text));
  return started;
}

/** Runs the command to its end: in this process, unless it needs a working directory or a program of its own. */
export function run(args: unknown[], settings: Settings = {}) {
  const { env, input = '', cwd, command } = settings;
  return cwd || command ? start(args, settings).ended : runInProcess(args.map(String), environmentWith(env), input);
}

/** The command, pointed at a test's gateway. */
export function commandFor(suite: { gateway: { origin: string }; merchant: { key: string } }) {
  const settings = () => ({ env: { TARISHI_URL: suite.gateway.origin, TARISHI_API_KEY: suite.merchant.key } });
  return {
    start: (...args: unknown[]) => start(args, settings()),
    run: (...args: unknown[]) => run(args, settings()),
    /** Must succeed. */
    async json(...args: unknown[]) {
      const { code, stdout, stderr } = await run([...args, '--json'], settings());
      expect({ code, stderr, stdout: code && stdout }).toEqual({ code: 0, stderr: '', stdout: 0 });
      return JSON.parse(stdout);
    },
  };
}

/** Exit code 1, nothing on stdout, and one line on stderr. */
export const failure = (text: string) => ({
  code: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^error: [^\\n]*${RegExp.escape(text)}[^\\n]*\\n$`)),
});
