import { randomUUID } from 'node:crypto';
import { randomHex, type Scenario, type Simulator, smsScenario } from '../simulator.ts';

const SAFARICOM_NETWORK = '63902';

const deliveryReport = (summary: string, outcome: Record<string, string>): Scenario =>
  smsScenario(
    summary,
    () => `ATXid_${randomHex(32)}`,
    ({ phone }, id) => ({
      id,
      ...outcome,
      phoneNumber: `+${phone}`,
      networkCode: SAFARICOM_NETWORK,
      retryCount: '0',
    }),
  );

export const africastalkingSimulator: Simulator = {
  scenarios: {
    'africastalking-message': smsScenario('An incoming text', randomUUID, ({ phone, text }, id) => ({
      id,
      from: `+${phone}`,
      to: '29471',
      text,
      date: new Date().toISOString().replace(/\.\d+Z$/, 'Z'),
      linkId: randomUUID(),
      networkCode: SAFARICOM_NETWORK,
    })),
    'africastalking-delivered': deliveryReport('A text that was sent has arrived', { status: 'Success' }),
    'africastalking-failed': deliveryReport('A text that was sent has failed', {
      status: 'Failed',
      failureReason: 'DeliveryFailure',
    }),
  },
};
