import type { VNode } from 'preact';
import { isZero, type MoneyTotal, totalsByCurrency } from '../../lambdas/domain/accountant-export.ts';
import { datesBetween } from '../../lambdas/domain/calendar.ts';
import type { DateRange } from '../../lambdas/domain/periods.ts';
import type { SummaryDay } from '../api/types.ts';
import { formatDate } from '../logic/dates.ts';
import { formatMoney, pluralize } from '../logic/text.ts';
import { type Bar, BarChart } from '../ui/chart.tsx';

/** A longer range is charted by month. */
const MAX_DAILY_BARS = 92;

/** What was received in each currency, with the refunds, payouts and fees if there were any. */
export function MoneyFigures({ rows }: { rows: readonly MoneyTotal[] }): VNode {
  return (
    <>
      {totalsByCurrency(rows).map(({ currency, count, received, refunded, paid_out, fees }) => (
        <dl key={currency} class="figures money">
          <div>
            <dt>Received, in {pluralize(count, 'payment')}</dt>
            <dd>{formatMoney({ amount: received, currency })}</dd>
          </div>
          {Object.entries({ Refunded: refunded, 'Paid out': paid_out, Fees: fees })
            .filter(([, amount]) => !isZero(amount))
            .map(([label, amount]) => (
              <div key={label}>
                <dt>{label}</dt>
                <dd>{formatMoney({ amount, currency })}</dd>
              </div>
            ))}
        </dl>
      ))}
    </>
  );
}

const formatMonth = (month: string): string =>
  new Date(month).toLocaleDateString('en-GB', { timeZone: 'UTC', month: 'short', year: 'numeric' });

/** A chart for each currency, since amounts in different ones cannot share a scale. */
export function ReceivedCharts({ days, range }: { days: SummaryDay[]; range: DateRange }): VNode {
  const dates = datesBetween(range.from, range.to);
  const isDaily = dates.length <= MAX_DAILY_BARS;
  const periods = isDaily ? dates : [...new Set(dates.map((date) => date.slice(0, 7)))];
  function barOf(period: string, currency: string | null): Bar {
    const label = isDaily ? formatDate(period) : formatMonth(period);
    const [total] = totalsByCurrency(days.filter((day) => day.currency === currency && day.date.startsWith(period)));
    if (!total?.count) return { label, value: null };
    // The float only sets the bar's height.
    return { label, value: Number(total.received), text: formatMoney({ amount: total.received, currency }) };
  }
  return (
    <div class="charts">
      {totalsByCurrency(days)
        .filter(({ count }) => count > 0)
        .map(({ currency }) => (
          <BarChart
            key={currency}
            title={`${currency ?? 'Money'} by ${isDaily ? 'day' : 'month'}`}
            bars={periods.map((period) => barOf(period, currency))}
            format={new Intl.NumberFormat('en', { notation: 'compact' }).format}
          />
        ))}
    </div>
  );
}
