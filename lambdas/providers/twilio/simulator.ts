import { createHmac } from 'node:crypto';
import { type Facts, randomHex, type Scenario, type Simulator, smsScenario } from '../simulator.ts';

type Fields = Record<string, string>;

/** From the range that is kept for fiction. */
const TWILIO_NUMBER = '+12025550101';

const twilioForm = (summary: string, fields: (facts: Facts) => Fields): Scenario =>
  smsScenario(
    summary,
    () => `SM${randomHex(32)}`,
    (facts, id) => ({
      MessageSid: id,
      SmsSid: id,
      AccountSid: `${facts.settings.account_sid ?? `AC${randomHex(32)}`}`,
      ApiVersion: '2010-04-01',
      ...fields(facts),
    }),
  );

const twilioReport = (summary: string, status: string, more: Fields = {}): Scenario =>
  twilioForm(summary, ({ phone }) => ({
    From: TWILIO_NUMBER,
    To: `+${phone}`,
    MessageStatus: status,
    SmsStatus: status,
    ...more,
  }));

function twilioSignature(key: string, url: string, body: string): Fields {
  const fields = new URLSearchParams(body);
  fields.sort();
  return {
    'X-Twilio-Signature': createHmac('sha1', key)
      .update(url + [...fields].flat().join(''))
      .digest('base64'),
  };
}

export const twilioSimulator: Simulator = {
  signing: { setting: 'auth_token', headers: twilioSignature },
  scenarios: {
    'twilio-message': twilioForm('An incoming text', ({ phone, text }) => ({
      From: `+${phone}`,
      To: TWILIO_NUMBER,
      Body: text,
      SmsStatus: 'received',
      NumMedia: '0',
      NumSegments: '1',
    })),
    'twilio-delivered': twilioReport('A text that was sent has arrived', 'delivered'),
    'twilio-failed': twilioReport('A text that was sent has failed', 'undelivered', { ErrorCode: '30003' }),
  },
};
