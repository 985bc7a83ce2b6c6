import { execFile } from 'node:child_process';
import { StartupError } from './errors.ts';

/** Runs a script in a child process, so that the tools it loads do not stay in memory. Returns its output. */
export function runScript(script: string, args: readonly string[], env: NodeJS.ProcessEnv): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(process.execPath, [script, ...args], { env, maxBuffer: 16 * 1024 * 1024 }, (error, stdout, stderr) => {
      if (error) reject(new StartupError(stderr.trim() || error.message));
      else resolve(stdout.trim());
    });
  });
}
