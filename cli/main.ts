import { type Command, CommanderError } from 'commander';
import { messageOf, StartupError } from '../local/errors.ts';
import { printNote, showProgress } from './output.ts';
import { createProgram } from './program.ts';

/** By default commander ends the process after its help or a usage error. */
function throwInsteadOfExiting(command: Command): void {
  command.exitOverride();
  command.commands.forEach(throwInsteadOfExiting);
}

function reportFailure(error: unknown): void {
  if (process.env.TARISHI_DEBUG) console.error(error);
  else if (error instanceof StartupError) console.error(error.message);
  else printNote(`error: ${messageOf(error)}`);
  process.exitCode = 1;
}

/** Runs `tarishi <args>`. A failure is printed and sets `process.exitCode`; it is not thrown. */
export async function runCommandLine(args: readonly string[]): Promise<void> {
  try {
    const program = createProgram();
    throwInsteadOfExiting(program);
    await program.parseAsync(args, { from: 'user' });
    showProgress();
  } catch (error) {
    // Commander has already printed what it had to say.
    if (error instanceof CommanderError) process.exitCode ||= error.exitCode;
    else reportFailure(error);
  }
}
