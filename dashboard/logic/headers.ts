import { ApiError } from '../api/client.ts';

/** A webhook's fixed headers as the form holds them: one `Name: value` a line. */
export const headerLines = (headers: Record<string, string>): string =>
  Object.entries(headers)
    .map(([name, value]) => `${name}: ${value}`)
    .join('\n');

export function parseHeaderLines(text: string): Record<string, string> {
  const refuse = (problem: string): ApiError => new ApiError(422, `headers ${problem}`, 'headers');
  const headers = new Map<string, string>();
  for (const [index, line] of text.split('\n').entries()) {
    if (line.trim() === '') continue;
    const [, name, value] = /^\s*([^:\s]+)\s*:\s*(.*\S)/.exec(line) ?? [];
    if (!name || !value) throw refuse(`needs a name, a colon and a value on line ${index + 1}`);
    if (headers.has(name)) throw refuse(`has ${name} twice`);
    headers.set(name, value);
  }
  return Object.fromEntries(headers);
}
