import type { Callback } from '../domain/callback.ts';
import type { Intake } from '../providers/intake.ts';
import { inboundOf } from '../providers/stored.ts';

const DOCUMENTED_ACTION = /^(validation|validateTransaction)$/i;

export const mentionsValidation = (text: string): boolean => /validat(?!ed)/i.test(text);

/**
 * Only its URL tells a validation request from a confirmation, and taking a question for a payment gives goods away.
 * So any spelling counts, unless the body is of a kind that is never a question.
 */
export function isValidation(callback: Callback, intake: Intake | undefined): boolean {
  const { route, action, url } = callback;
  if (route === 'pay' && DOCUMENTED_ACTION.test(action)) return true;
  const query = /confirm/i.test(action) ? [] : [...(URL.parse(url)?.searchParams ?? [])].flat();
  return [action, ...query].some(mentionsValidation) && Boolean(intake?.hasValidationBody?.(inboundOf(callback)));
}
