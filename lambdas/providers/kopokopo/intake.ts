import { createHmac } from 'node:crypto';
import { type Intake, jsonReply } from '../intake.ts';
import { isSameSignature } from '../signatures.ts';

const SIGNATURE = 'x-kopokopo-signature';

export const kopokopoIntake: Intake<{ api_key: string }> = {
  route: 'pay',
  acknowledge: () => jsonReply({ status: 'accepted' }),

  signature: {
    headers: [SIGNATURE],
    check({ headers, body }, { api_key }) {
      const sent = headers[SIGNATURE]?.trim().toLowerCase();
      if (!sent) return 'X-KopoKopo-Signature is missing';
      const genuine = isSameSignature(sent, createHmac('sha256', api_key).update(body).digest('hex'));
      return genuine
        ? null
        : "X-KopoKopo-Signature does not match this app's api_key (the API key, not the client secret)";
    },
  },
};
