import { randomBytes } from 'node:crypto';
import type { Payment } from '../local/daraja/books.ts';
import { type MpesaOptions, SimulatedMpesa } from '../local/daraja/mpesa.ts';
import { type DarajaAnswer, DarajaStandIn, type PullOptions, STAND_IN_SETTINGS } from '../local/daraja/stand-in.ts';
import { type Answer, receiver } from './receiver.ts';

export { byTestPhone, RESULT_CODES, TEST_PHONES } from '../local/daraja/customers.ts';
export { darajaError } from '../local/daraja/stand-in.ts';

const APIS = {
  '/oauth/v1/generate': 'token',
  '/mpesa/stkpush/v1/processrequest': 'push',
  '/mpesa/stkpushquery/v1/query': 'query',
  '/mpesa/c2b/v2/registerurl': 'registerUrls',
  '/pulltransactions/v1/register': 'registerPull',
  '/pulltransactions/v1/query': 'pull',
} as const;

export interface DarajaCall {
  api: (typeof APIS)[keyof typeof APIS];
  body: Record<string, string>;
}

/** Answers in the stand-in's place. `proceed` has the stand-in act on the call, and gives its answer. */
export type DarajaInterceptor = (call: DarajaCall, proceed: () => DarajaAnswer) => Answer | Promise<Answer>;

export type TestDaraja = Awaited<ReturnType<typeof startDaraja>>;

/**
 * The Daraja stand-in on a port of its own, which `closeReceivers` closes. Prompts stay open until a test calls
 * `mpesa.endPrompt`, unless a `customer` is given.
 */
export async function startDaraja(options: MpesaOptions & PullOptions = {}) {
  const mpesa = new SimulatedMpesa({ customer: () => null, ...options });
  const standIn = new DarajaStandIn(mpesa, options);
  const calls: DarajaCall[] = [];
  let interceptor: DarajaInterceptor | null = null;

  const server = await receiver(({ url, headers, text }) => {
    const [path = ''] = url.split('?');
    const call = { api: APIS[path as keyof typeof APIS], body: JSON.parse(text || '{}') };
    calls.push(call);
    const proceed = () =>
      standIn.answer({ path, authorization: headers.authorization, body: text }) ?? { status: 404, body: '' };
    return interceptor ? interceptor(call, proceed) : proceed();
  });
  const settings = {
    ...STAND_IN_SETTINGS,
    consumer_key: `local-key-${randomBytes(4).toString('hex')}`,
    shortcode: '600731',
    api_url: server.origin,
  };

  return {
    /** For an app's `settings.daraja`. */
    settings,
    mpesa,
    books: mpesa.books,
    tokens: standIn.tokens,
    callsTo: (api: DarajaCall['api']) => calls.filter((call) => call.api === api),
    intercept(next: DarajaInterceptor | null) {
      interceptor = next;
    },
    /** A payment to the paybill that nobody is told of. */
    pay: (details: Partial<Payment> = {}) =>
      mpesa.pay({
        shortcode: settings.shortcode,
        isTill: false,
        phone: '254700000201',
        amount: 1500,
        reference: '',
        ...details,
      }),
    close() {
      mpesa.stop();
      return server.close();
    },
  };
}
