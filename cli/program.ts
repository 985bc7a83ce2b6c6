import { Command } from 'commander';
import { VERSION } from '../lib/version.ts';
import { accountsCommand } from './accounts.ts';
import { appsCommand } from './apps.ts';
import { findCommand } from './books/find.ts';
import { exportCommand, summaryCommand } from './books/summary.ts';
import { unmatchedCommand } from './books/unmatched.ts';
import { darajaCommand } from './daraja.ts';
import { devCommand } from './dev.ts';
import { doctorCommand } from './doctor/command.ts';
import { listenCommand } from './listen.ts';
import { logsCommand } from './logs/command.ts';
import { printNote } from './output.ts';
import { paymentsCommand } from './payments.ts';
import { reconcileCommand } from './reconcile/command.ts';
import { recoverCommand } from './recover.ts';
import { replayCommand } from './replay.ts';
import { restoreCommand } from './restore/command.ts';
import { simulateCommand } from './simulate/command.ts';
import { verifyCommand } from './verify/command.ts';
import { webhooksCommand } from './webhooks.ts';

/** Commander's errors can quote an argument, and put a suggestion on a second line. */
function keepErrorsToOneLine(command: Command): void {
  command.configureOutput({ outputError: (text) => printNote(text.trim()) });
  command.commands.forEach(keepErrorsToOneLine);
}

export function createProgram(): Command {
  const program = new Command('tarishi')
    .description('Provider callbacks in, signed webhooks out')
    .version(VERSION)
    .enablePositionalOptions();
  const groups = {
    'Develop:': [devCommand(), simulateCommand(), listenCommand(), verifyCommand()],
    'Manage:': [accountsCommand(), appsCommand(), webhooksCommand(), paymentsCommand(), darajaCommand()],
    'Books:': [findCommand(), summaryCommand(), exportCommand(), unmatchedCommand()],
    'Operate:': [logsCommand(), replayCommand(), recoverCommand(), reconcileCommand()],
    'Deployment:': [doctorCommand(), restoreCommand()],
  };
  for (const [heading, commands] of Object.entries(groups)) {
    for (const command of commands) program.addCommand(command.helpGroup(heading));
  }
  keepErrorsToOneLine(program);
  return program;
}
