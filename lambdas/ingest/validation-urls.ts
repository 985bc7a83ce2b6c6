import type { Callback } from '../domain/callback.ts';
import type { Intake } from '../providers/intake.ts';
import { inboundOf } from '../providers/stored.ts';

const DOCUMENTED_ACTION = /^(validation|validateTransaction)$/i;

export const mentionsValidation = (text: string): boolean => /validat(?!ed)/i.test(text);

/**
 * A validation request and a confirmation have the same body, so only the URL tells them apart. Recording a validation
 * as a payment would give goods away, so any mention of validation in the URL counts, if the body has that shape.
 */
export function isValidation(callback: Callback, intake: Intake | undefined): boolean {
  const { route, action, url } = callback;
  if (route === 'pay' && DOCUMENTED_ACTION.test(action)) return true;
  const query = /confirm/i.test(action) ? [] : [...(URL.parse(url)?.searchParams ?? [])].flat();
  return [action, ...query].some(mentionsValidation) && Boolean(intake?.hasValidationBody?.(inboundOf(callback)));
}
