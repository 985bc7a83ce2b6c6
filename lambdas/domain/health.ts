import { clamp, DAY, HOUR, MINUTE, SECOND } from './time.ts';

/** How an endpoint has been behaving. It is written only when something is, or has just been, wrong. */
export interface Health {
  /** Attempts that have failed since the last success. */
  failures: number;
  /** How many of those were a delivery's first, which tells a dead endpoint from one bad event. */
  failedDeliveries: number;
  failingSince: number | null;
  lastError: string | null;
  /** Whether the last failure was at least an HTTP answer. */
  answers: boolean;
  slowUntil: number;
  probedAt: number;
}

export type HealthSignal =
  | { kind: 'success' }
  | { kind: 'slow' }
  | { kind: 'failure'; startedAt: number; first: boolean; answered: boolean; error: string; gone: boolean };

export const HEALTHY: Health = {
  failures: 0,
  failedDeliveries: 0,
  failingSince: null,
  lastError: null,
  answers: true,
  slowUntil: 0,
  probedAt: 0,
};

/** A request that is still open after this long marks its endpoint as slow. */
export const SLOW_AFTER = 2 * SECOND;
export const SLOW_FOR = 2 * MINUTE;
const FAILING_AFTER_ATTEMPTS = 5;
const OPEN_CIRCUIT_AFTER_DELIVERIES = 10;
/** An endpoint that answers with errors is often being redeployed. */
const ERRORS_GRACE = MINUTE;
const DISABLE_AFTER = 5 * DAY;
/** A quiet webhook can fail twice, days apart, without having been down in between. */
const DISABLE_AFTER_ATTEMPTS = 10;

export function applyHealthSignal(health: Health, signal: HealthSignal, now: number): Health {
  if (signal.kind === 'slow') return { ...health, slowUntil: now + SLOW_FOR };
  if (signal.kind === 'success') return { ...HEALTHY, slowUntil: health.slowUntil };
  return {
    ...health,
    failures: health.failures + 1,
    failedDeliveries: health.failedDeliveries + Number(signal.first),
    failingSince: health.failingSince ?? signal.startedAt,
    lastError: signal.error,
    answers: signal.answered,
  };
}

/** Whether a signal would change nothing that matters. Skipping those keeps the common path free of writes. */
export function isStaleSignal(health: Health, signal: HealthSignal, now: number): boolean {
  if (signal.kind === 'slow') return health.slowUntil > now + SLOW_FOR / 2;
  return signal.kind === 'success' && health.failures === 0;
}

const outageLength = (health: Health, now: number): number => now - (health.failingSince ?? now);

export const isFailing = (health: Health): boolean => health.failures >= FAILING_AFTER_ATTEMPTS;
export const isSlow = (health: Health, now: number): boolean => health.slowUntil > now;
export const needsRetryQueue = (health: Health, now: number): boolean => isSlow(health, now) || isFailing(health);
export const shouldDisable = (health: Health, now: number): boolean =>
  health.failures >= DISABLE_AFTER_ATTEMPTS && outageLength(health, now) >= DISABLE_AFTER;

/** A dead endpoint's deliveries wait, keeping their attempts, while one of them now and then probes it. */
export const isCircuitOpen = (health: Health, now: number): boolean =>
  health.failedDeliveries >= OPEN_CIRCUIT_AFTER_DELIVERIES &&
  (!health.answers || outageLength(health, now) >= ERRORS_GRACE);

export const isProbeDue = (health: Health, now: number): boolean =>
  now >= health.probedAt + clamp(outageLength(health, now) / 10, 15 * SECOND, 10 * MINUTE);

/** How long a delivery waits before it checks an open circuit again. */
export const circuitOpenDelay = (health: Health, now: number): number =>
  clamp(outageLength(health, now) / 4, 30 * SECOND, HOUR);
