import { MINUTE } from '../../lambdas/domain/time.ts';
import type { Runtime } from '../../local/runtime.ts';
import type { Store } from './log-pages.ts';
import { alternate, median, milliseconds } from './statistics.ts';

/** The month over which the benchmark's payments are spread. */
const MARCH = 'from=2026-03-01&to=2026-03-31&time_zone=Africa/Nairobi';

/** Lets the sweeper run for five minutes, as it would have done by the time the month is over. */
export async function rollUp(runtime: Runtime): Promise<void> {
  for (let sweeps = 0; sweeps < 5; sweeps++) {
    runtime.clock.advance(MINUTE);
    await runtime.invoke('sweeper');
  }
}

/** The median time of a month's summary on the large store, over that on the small one. */
export async function timeSummaries(
  large: Store,
  small: Store,
  turns: number,
): Promise<{ summary_10x: number; summary_ms: { large: number; small: number } }> {
  const ask =
    ({ merchant, appId, receipts }: Store) =>
    (): Promise<number> =>
      milliseconds(async () => {
        const days: { count: number }[] = (await merchant.ok('GET', `/apps/${appId}/summary?${MARCH}`)).data;
        const counted = days.reduce((sum, { count }) => sum + count, 0);
        if (counted !== receipts.length) throw new Error(`The summary has ${counted} of ${receipts.length} payments`);
      });
  const [onLarge, onSmall] = await alternate(turns, turns / 2, ask(large), ask(small));
  const summary_ms = { large: median(onLarge), small: median(onSmall) };
  return { summary_10x: summary_ms.large / summary_ms.small, summary_ms };
}
