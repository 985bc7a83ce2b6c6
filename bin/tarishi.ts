#!/usr/bin/env node
import { runCommandLine } from '../cli/main.ts';
import { printNote } from '../cli/output.ts';

// A closed pipe, as after `| head`, is not a failure, and must not interrupt a change that is under way.
process.stderr.on('error', () => undefined);
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE' || process.exitCode) return;
  printNote(`error: The output could not be written: ${error.message}`);
  process.exitCode = 1;
});

await runCommandLine(process.argv.slice(2));
