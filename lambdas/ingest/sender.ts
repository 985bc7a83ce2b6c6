import type { Callback } from '../domain/callback.ts';
import type { Intake } from '../providers/intake.ts';
import { INTAKES } from '../providers/registry/intakes.ts';
import { inboundOf } from '../providers/stored.ts';

/**
 * Guesses which provider sent a callback whose app could not be looked up, so that it gets the reply that it expects.
 * The matcher checks the origin later, against the real app.
 */
export function guessSender(callback: Callback): { provider: string } | undefined {
  const candidates = Object.entries(INTAKES).filter(([, { route }]) => route === callback.route);
  const hasSigned = ({ signature }: Intake): boolean =>
    Boolean(signature?.headers.some((name) => callback.headers[name]));
  const [provider] =
    candidates.find(([, intake]) => hasSigned(intake)) ??
    candidates.find(([, intake]) => intake.recognises?.(inboundOf(callback))) ??
    [];
  return provider ? { provider } : undefined;
}
