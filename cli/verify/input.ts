import { createReadStream } from 'node:fs';
import { decodeText } from '../../lambdas/reading/text.ts';
import { CommandError } from '../errors.ts';

const MAX_BYTES = 2 * 1024 * 1024;
const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** `-` is standard input. */
export async function readInput(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      size += chunk.length;
      if (size > MAX_BYTES) throw new Error('it is over 2 MB, which no webhook is');
      chunks.push(chunk);
    }
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new CommandError(`Cannot read ${path === '-' ? 'standard input' : path}: ${FILE_PROBLEMS[code] ?? message}`);
  }
  return Buffer.concat(chunks);
}

/** PHP and CGI spell `X-Signature` as `HTTP_X_SIGNATURE`. */
const headerName = (name: string): string =>
  name
    .toLowerCase()
    .replace(/^http_/, '')
    .replaceAll('_', '-');

/** Parses `name: value`. Also takes a line from `curl -v`, or from an object that Node has logged. */
export function parseHeaderLine(line: string): [string, string] | undefined {
  const [, name, value] = /^[\s<>]*["']?([\w-]+)["']?\s*:(.*)$/s.exec(line) ?? [];
  if (name === undefined || value === undefined) return undefined;
  return [headerName(name), value.trim().replace(/^(["'])(.*)\1,?$/, '$2')];
}

function parseObject(text: string): object | undefined {
  try {
    return text.startsWith('{') ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** A JSON object, or one header a line. */
export function parseHeaders(bytes: Buffer): [string, string][] {
  const text = decodeText(bytes).trim();
  const object = parseObject(text);
  if (object) return Object.entries(object).map(([name, value]) => [headerName(name), [value].flat().join(', ')]);
  return text
    .split(/[\r\n]+/)
    .map(parseHeaderLine)
    .filter((header) => header !== undefined);
}
