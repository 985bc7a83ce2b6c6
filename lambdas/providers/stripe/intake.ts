import { createHmac } from 'node:crypto';
import { EMPTY_REPLY, type Intake } from '../intake.ts';
import { isSameSignature } from '../signatures.ts';

const SIGNATURE = 'stripe-signature';
const MAX_AGE_SECONDS = 300;

/** The key is the whole `whsec_...` text. Stripe does not decode it, as Standard Webhooks does. */
export const stripeSignature = (secret: string, timestamp: string | number, body: Buffer | string): string =>
  createHmac('sha256', secret).update(`${timestamp}.`).update(body).digest('hex');

/** The values of one name in a header such as `t=1,v1=a,v1=b`. */
const valuesIn = (header: string, name: string): string[] =>
  header.split(',').flatMap((part) => {
    const [key = '', value = ''] = part.split('=');
    return key.trim() === name ? [value.trim().toLowerCase()] : [];
  });

export const stripeIntake: Intake<{ signing_secret: string }> = {
  route: 'pay',
  acknowledge: () => EMPTY_REPLY,

  signature: {
    headers: [SIGNATURE],
    check({ headers, body, receivedAt }, { signing_secret }) {
      const header = headers[SIGNATURE];
      if (!header) return 'Stripe-Signature is missing';
      const timestamp = valuesIn(header, 't').at(-1) ?? '';
      if (!/^\d{1,12}$/.test(timestamp)) return 'Stripe-Signature has no timestamp';

      // While a secret is being rolled, there is one v1 for each secret.
      const expected = stripeSignature(signing_secret, timestamp, body);
      if (!valuesIn(header, 'v1').some((sent) => isSameSignature(sent, expected)))
        return "Stripe-Signature has no v1 signature that matches this app's signing_secret";

      // Measured to the callback's arrival, so that it can be reprocessed after a mistyped secret is fixed.
      const age = Math.floor(receivedAt / 1000) - Number(timestamp);
      return age > MAX_AGE_SECONDS ? `Stripe-Signature was ${age} s old, and the limit is ${MAX_AGE_SECONDS} s` : null;
    },
  },
};
