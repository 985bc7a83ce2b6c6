import type { DateRange } from '../../lambdas/domain/periods.ts';
import { deviceTimeZone } from '../logic/dates.ts';
import { acrossApps, getPage, readAllPages } from './client.ts';
import type { App, Movement, Order, SummaryDay } from './types.ts';

const inDeviceZone = ({ from, to }: DateRange): Record<string, string> => ({ from, to, time_zone: deviceTimeZone() });

/** One row for each app, day and currency. */
export const loadSummary = (apps: App[], range: DateRange): Promise<SummaryDay[]> =>
  acrossApps(apps, (app) => readAllPages<SummaryDay>(`${app}/summary`, inDeviceZone(range)));

export const loadMovements = (apps: App[], range: DateRange, onPage: (rows: number) => void): Promise<Movement[]> =>
  acrossApps(apps, (app) => readAllPages<Movement>(`${app}/movements`, { ...inDeviceZone(range), limit: 100 }, onPage));

/** In an app that has no orders every payment is unmatched, and that needs nobody's attention. */
export async function appsWithOrders<Some extends Pick<App, 'id'>>(apps: Some[]): Promise<Some[]> {
  const latest = await acrossApps<Order>(apps, (app) => getPage(`${app}/payments`, { limit: 1 }));
  return apps.filter(({ id }) => latest.some(({ app_id }) => app_id === id));
}
