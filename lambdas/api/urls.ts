import { isResponse, USER_AGENT } from '../domain/http.ts';
import { SECOND } from '../domain/time.ts';
import { sendRequest } from '../outbound/client.ts';
import { findUrlProblem } from '../outbound/guard.ts';
import { invalidField } from './errors.ts';

export async function requireAllowed(url: string, field: string): Promise<void> {
  const problem = await findUrlProblem(url);
  if (problem) throw invalidField(field, problem);
}

export async function requireAlive(
  url: string,
  field: string,
  fixedHeaders: Record<string, string> = {},
): Promise<void> {
  const headers = { ...fixedHeaders, 'User-Agent': USER_AGENT };
  const outcome = await sendRequest({ method: 'GET', url, headers }, 5 * SECOND);
  if (!isResponse(outcome)) throw invalidField(field, `failed its check: ${outcome.error}`);
  if (outcome.status >= 500) throw invalidField(field, `failed its check: a GET was answered with ${outcome.status}`);
}
