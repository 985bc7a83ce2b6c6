import { createHmac } from 'node:crypto';
import { EMPTY_REPLY, type Intake } from '../intake.ts';
import { isSameSignature } from '../signatures.ts';

const SIGNATURE = 'x-paystack-signature';

export const paystackSignature = (secretKey: string, body: Buffer | string): string =>
  createHmac('sha512', secretKey).update(body).digest('hex');

export const paystackIntake: Intake<{ secret_key: string }> = {
  route: 'pay',
  acknowledge: () => EMPTY_REPLY,

  signature: {
    headers: [SIGNATURE],
    check({ headers, body }, { secret_key }) {
      const sent = headers[SIGNATURE]?.trim().toLowerCase();
      if (!sent) return 'x-paystack-signature is missing';
      return isSameSignature(sent, paystackSignature(secret_key, body))
        ? null
        : "x-paystack-signature does not match this app's secret_key. Test and live events are signed with different keys";
    },
  },
};
