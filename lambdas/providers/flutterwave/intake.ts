import { createHmac, hash } from 'node:crypto';
import { EMPTY_REPLY, type Intake } from '../intake.ts';
import { isSameSignature } from '../signatures.ts';

const V3_HEADER = 'verif-hash';
const V4_HEADER = 'flutterwave-signature';

const digestOf = (secret: string): string => hash('sha256', secret.trim());

export const flutterwaveIntake: Intake<{ secret_hash: string }> = {
  route: 'pay',
  acknowledge: () => EMPTY_REPLY,

  signature: {
    headers: [V3_HEADER, V4_HEADER],
    // verif-hash is the secret itself. So is flutterwave-signature, if the sender follows one sample in the v4 guide.
    redactHeader: (_name, value) => digestOf(value),
    check({ headers, body }, { secret_hash }) {
      const isV4 = headers[V4_HEADER] !== undefined;
      const name = isV4 ? V4_HEADER : V3_HEADER;
      const stored = headers[name];
      if (!stored)
        return `Neither ${V3_HEADER} nor ${V4_HEADER} was sent. Set a secret hash in Flutterwave's dashboard`;
      const expected = isV4 ? createHmac('sha256', secret_hash).update(body).digest('base64') : secret_hash;
      return isSameSignature(stored, digestOf(expected)) ? null : `${name} does not match this app's secret_hash`;
    },
  },
};
