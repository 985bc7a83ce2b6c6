// Runs the command line inside the test's process, which costs milliseconds where a child process costs half a second.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Readable, Writable } from 'node:stream';
import { runCommandLine } from '../../cli/main.ts';

const REPLACED = ['env', 'stdin', 'stdout', 'stderr', 'exitCode', 'on'] as const;
const commandProcess = new AsyncLocalStorage<Record<(typeof REPLACED)[number], unknown>>();

// Jest gives each test file its own copy of `process`. Inside a command these properties are that command's own, so
// concurrent commands do not see each other's.
const testProcess = Object.fromEntries(REPLACED.map((name) => [name, name === 'stdin' ? undefined : process[name]]));
for (const name of REPLACED) {
  const owner = () => commandProcess.getStore() ?? testProcess;
  Object.defineProperty(process, name, {
    configurable: true,
    get: () => owner()[name],
    set: (value) => Object.assign(owner(), { [name]: value }),
  });
}

function collectInto(chunks: Buffer[]): Writable {
  return new Writable({
    write(chunk, _encoding, done) {
      chunks.push(chunk);
      done();
    },
  });
}

export async function runInProcess(args: string[], env: NodeJS.ProcessEnv, input: string | Buffer) {
  const [stdout, stderr] = [[], []];
  const own = {
    env,
    stdin: Readable.from([Buffer.from(input)], { objectMode: false }),
    stdout: collectInto(stdout),
    stderr: collectInto(stderr),
    exitCode: 0,
    // A command's signal handlers must not outlive it, nor catch the Ctrl-C that stops Jest.
    on: () => process,
  };
  await commandProcess.run(own, () => runCommandLine(args));
  return { code: own.exitCode, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString() };
}
