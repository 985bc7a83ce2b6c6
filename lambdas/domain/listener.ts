import { type Delivery, postponeDelivery } from './delivery.ts';
import { MINUTE } from './time.ts';
import type { Webhook } from './webhook.ts';

/*
 * A listener is a webhook that the gateway never calls. Its deliveries are held until a client, such as
 * `tarishi listen`, collects them, sends them itself and reports the answers.
 */

export const LISTENER_URL = 'tarishi://listen';
export const HELD = 'Held until its listener collects it. The gateway sends nothing itself';

/** A listener that has not called for this long is deleted, so that one which was killed leaves nothing behind. */
export const LISTENER_LEASE = 10 * MINUTE;

export const isListener = (webhook: Webhook | undefined): boolean => webhook?.listeningUntil !== undefined;
export const isListenerExpired = ({ listeningUntil = Infinity }: Webhook, now: number): boolean =>
  listeningUntil <= now;

/** Renews at most once a minute, since a listener calls every second. */
export function renewListener(webhook: Webhook, now: number): Webhook {
  const until = now + LISTENER_LEASE;
  return (webhook.listeningUntil ?? until) > until - MINUTE ? webhook : { ...webhook, listeningUntil: until };
}

/** It keeps a timer, so that it is abandoned if its listener goes. */
export const holdForListener = (delivery: Delivery, now: number): Delivery => ({
  ...postponeDelivery(delivery, now + LISTENER_LEASE, HELD, now),
  status: 'pending',
  listener: true,
});

export const isHeld = ({ status, reason }: Delivery): boolean => status === 'pending' && reason === HELD;
