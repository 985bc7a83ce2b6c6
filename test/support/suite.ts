import { afterAll, beforeAll } from '@jest/globals';
import { type Gateway, type GatewayOptions, startGateway } from '../../harness/gateway.ts';
import { type Merchant, newMerchant } from '../../harness/merchant.ts';
import { closeReceivers } from '../../harness/receiver.ts';

/** One gateway and merchant for a test file. They are there once its tests run. */
export function useGateway(options?: GatewayOptions | (() => GatewayOptions)) {
  const suite = {} as { gateway: Gateway; merchant: Merchant };
  beforeAll(async () => {
    suite.gateway = await startGateway(typeof options === 'function' ? options() : options);
    suite.merchant = await newMerchant(suite.gateway);
  }, 120_000);
  afterAll(async () => {
    await closeReceivers();
    await suite.gateway?.stop();
  });
  return suite;
}
