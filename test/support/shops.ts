import { ALL_ACTIVITIES } from '../../harness/gateway.ts';
import { Pump } from '../../harness/pump.ts';
import { useGateway } from './suite.ts';

/** A gateway that works only when it is told to, and apps whose every step has run to its end when it resolves. */
export function useShops() {
  const suite = useGateway({ paused: [...ALL_ACTIVITIES] });
  const pump = () => new Pump(suite.gateway);

  async function drained<Value>(work: Promise<Value>) {
    const value = await work;
    await pump().drain();
    return value;
  }

  async function openShop(provider = 'mpesa', settings = {}, fields = {}) {
    const { merchant } = suite;
    const app = await merchant.app(provider, settings, fields);
    return {
      ...app,
      arrives: (...bodies) => drained(Promise.all(bodies.map((body) => app.send(body)))),
      publish: (type, data) => drained(merchant.ok('POST', `/apps/${app.id}/events`, { type, data })),
      async order(orderFields = {}) {
        const body = { amount: 1500, currency: 'KES', reference: 'ORD-9', ...orderFields };
        const made = await drained(merchant.ok('POST', `/apps/${app.id}/payments`, body));
        const path = `/payments/${made.id}`;
        return {
          ...made,
          read: () => merchant.ok('GET', path),
          post: (action, request?, headers?) => drained(merchant.call('POST', `${path}/${action}`, request, headers)),
        };
      },
    };
  }
  return { suite, openShop, pass: (milliseconds) => pump().pass(milliseconds), drain: () => pump().drain() };
}
