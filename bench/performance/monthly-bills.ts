import type { PaymentKind } from './payment-kinds.ts';
import { dollarsByService, GIGABYTE, PRICES, sumUsage, type Usage, withTotal } from './prices.ts';

const HOURS_IN_A_MONTH = 730;
/** The bill is for the twelfth month. Records are kept for good, and logs for three months. */
const MONTHS_STORED = { state: 12, log: 3 };

/** What the stack costs with no traffic, other than its sweeps. Four of its metrics are in use on an ordinary day. */
const STANDING_DOLLARS =
  2 * PRICES.secret + 17 * PRICES.alarmMetric + 4 * PRICES.customMetric + PRICES.dashboard + 3 * PRICES.idleQueue;

/** Of every ten payments, five are validated paybill payments and five are pushes. */
const MIX: Partial<Record<PaymentKind, number>> = { validated: 0.5, push: 0.5 };

const BUSINESSES = {
  small_shop: { apps: 1, paymentsPerApp: 1500, hoursOpen: 360 },
  busy_shop: { apps: 1, paymentsPerApp: 150_000, hoursOpen: HOURS_IN_A_MONTH },
  platform: { apps: 100, paymentsPerApp: 10_000, hoursOpen: 480 },
};

export interface MeasuredUsage {
  /** An hour without traffic. */
  idleHour: Usage;
  /** What an app adds to an hour by being active in it, besides its payments. */
  activeHour: Usage;
  payment: Record<PaymentKind, Usage>;
}

export function monthlyBills({ idleHour, activeHour, payment }: MeasuredUsage): Record<string, object> {
  const mixed = sumUsage(
    ...Object.entries(MIX).map(([kind, share]): [number, Usage] => [share, payment[kind as PaymentKind]]),
  );
  const standing = STANDING_DOLLARS + dollarsByService(sumUsage([HOURS_IN_A_MONTH, idleHour])).total;

  function billOf({ apps, paymentsPerApp, hoursOpen }: (typeof BUSINESSES)['small_shop']): object {
    const payments = sumUsage([apps * paymentsPerApp, mixed]);
    const { stateBytesStored = 0, logBytesStored = 0, egressBytes = 0 } = payments;
    const storedBytes = stateBytesStored * MONTHS_STORED.state + logBytesStored * MONTHS_STORED.log;
    return withTotal({
      standing,
      payments: dollarsByService(payments).total + (egressBytes / GIGABYTE) * PRICES.egressGigabyte,
      active_hours: dollarsByService(sumUsage([apps * hoursOpen, activeHour])).total,
      storage: (storedBytes / GIGABYTE) * PRICES.tableGigabyte,
    });
  }
  return Object.fromEntries(Object.entries(BUSINESSES).map(([name, business]) => [name, billOf(business)]));
}
