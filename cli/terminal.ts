import { styleText } from 'node:util';
import type { LogLine } from '../local/log.ts';

/** Powertools adds these to every line, and on a laptop they say nothing. */
const ROUTINE_FIELD = /^(level|message|timestamp|service|sampling_rate|cold_start|xray_trace_id|function_\w+)$/;

/** Escapes control and direction characters, so that a payer's text cannot steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /(?![\n\t])[\p{Cc}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    return text.startsWith('{') ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

function describeField([name, value]: [string, unknown]): string {
  const { name: kind, message } = (value ?? {}) as Partial<Error>;
  return `${name}=${JSON.stringify(kind && message ? `${kind}: ${message}` : value)}`;
}

/** Formats a Lambda's log line for a terminal. Returns undefined for metrics and routine messages. */
export function readableLogLine({ source, stream, text }: LogLine): string | undefined {
  const entry = parseObject(text);
  if (entry?._aws || ['TRACE', 'DEBUG', 'INFO'].includes(String(entry?.level))) return undefined;

  const level = String(entry?.level ?? (stream === 'stderr' ? 'error' : 'log')).toLowerCase();
  const fields = Object.entries(entry ?? {}).filter(([name]) => !ROUTINE_FIELD.test(name));
  const message = entry?.level ? [entry.message, ...fields.map(describeField)].join(' ') : text;
  const label = styleText(level === 'error' ? 'red' : 'yellow', printable(level), { stream: process.stderr });
  return `${label} ${source}: ${printable(message)}`;
}
