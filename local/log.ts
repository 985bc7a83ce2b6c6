import type { FunctionName } from '../lib/function-specs.ts';

export interface LogLine {
  /** The function that wrote the line, or that the line is about. `runtime` is for the runtime's own errors. */
  readonly source: FunctionName | 'runtime';
  readonly stream: 'stdout' | 'stderr';
  readonly text: string;
}

export type Log = (line: LogLine) => void;
