import { newMerchant } from '../../harness/merchant.ts';
import { closeReceivers } from '../../harness/receiver.ts';
import { monthlyBills } from './monthly-bills.ts';
import { openMeteredShop, type PaymentKind } from './payment-kinds.ts';
import { dollarsByService, sumUsage, type Usage } from './prices.ts';
import { MINUTES_COUNTED, startMetered } from './usage.ts';

const ENDPOINT_MILLISECONDS = 450;
/** This many payments in a minute make an app busy, after which it writes no more sweep markers in the hour. */
const WARM_UP = 3;

const perMillion = (usage: Usage): ReturnType<typeof dollarsByService> => dollarsByService(sumUsage([1e6, usage]));
/** The sweeper later adds payments to the totals, many at a time. That is in the dollars, but not in these units. */
const ownWriteUnits = ({ writeUnits = 0, sweeperWriteUnits = 0 }: Usage): number => writeUnits - sweeperWriteUnits;
const mapValues = <From, To>(record: Record<string, From>, map: (value: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]));

async function repeat(times: number, work: () => Promise<void>): Promise<void> {
  for (let done = 0; done < times; done++) await work();
}

/** A payment's usage is the difference between an hour that has it and an hour that does not. */
export async function cost(dataFolder: string, cleanup: AsyncDisposableStack): Promise<object> {
  const metered = await startMetered(dataFolder);
  cleanup.defer(() => metered.gateway.stop());
  cleanup.defer(async () => void (await closeReceivers()));
  const merchant = await newMerchant(metered.gateway);

  /** What the sweeper reads for a payment does not depend on how often it runs, so here it runs seldom. */
  async function measure(kind: PaymentKind, count: number, webhooks = 1): Promise<Usage> {
    const options = { webhooks, answerAfterMs: ENDPOINT_MILLISECONDS, withDaraja: kind === 'push' };
    const pay = (await openMeteredShop(metered, merchant, options))[kind];
    const hourWith = (payments: number): Promise<Usage> => metered.countHour(() => repeat(payments, pay), 10);
    // An app's first payment also writes what is written only once, such as the head of its rollup.
    await hourWith(1);
    return sumUsage([-1 / count, await hourWith(WARM_UP)], [1 / count, await hourWith(WARM_UP + count)]);
  }

  const payment = {
    paybill: await measure('paybill', 50),
    validated: await measure('validated', 20),
    order: await measure('order', 20),
    push: await measure('push', 20),
  };
  const { paybill } = await openMeteredShop(metered, merchant, { answerAfterMs: ENDPOINT_MILLISECONDS });
  const busy = await metered.countHour(() => repeat(WARM_UP, paybill), 1);
  const idle = await metered.countHour(async () => undefined, 1);
  const idleHour = sumUsage([60 / MINUTES_COUNTED, idle]);
  const activeHour = sumUsage([1, busy], [-1, idle], [-WARM_UP, payment.paybill]);
  const { total, ...byService } = perMillion(payment.paybill);
  return {
    write_units: ownWriteUnits(payment.paybill),
    rollup_write_units: payment.paybill.sweeperWriteUnits,
    read_units: payment.paybill.readUnits,
    order_write_units: ownWriteUnits(payment.order),
    usd_per_million: total,
    usd_per_million_by_service: byService,
    delivery_ms: payment.paybill.deliveryWaitingMs,
    by_kind_of_payment: mapValues(payment, (usage) => ({
      write_units: ownWriteUnits(usage),
      read_units: usage.readUnits,
      usd_per_million: perMillion(usage).total,
    })),
    usd_per_million_10_webhooks: perMillion(await measure('paybill', 4, 10)).total,
    active_hour: { write_units: activeHour.writeUnits, read_units: activeHour.readUnits },
    usd_per_month: monthlyBills({ idleHour, activeHour, payment }),
  };
}
