import type { Intake } from '../intake.ts';
import { checkSignature, type Keys, SIGNATURE_HEADERS } from './signature.ts';

export const twilioIntake: Intake<Keys> = {
  route: 'sms',
  // Twilio takes the answer as instructions, and would text anything else back to the sender.
  acknowledge: () => ({ contentType: 'text/xml', body: '<?xml version="1.0" encoding="UTF-8"?><Response/>' }),
  signature: { headers: SIGNATURE_HEADERS, check: checkSignature },
};
