import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { accountantCsv, agreesWithSummary, totalsOfMovements } from '../../lambdas/domain/accountant-export.ts';
import { loadMovements, loadSummary } from '../api/books.ts';
import type { App } from '../api/types.ts';
import { dateRangeProblem, deviceTimeZone, formatDateRange, presetDates } from '../logic/dates.ts';
import { joinNames, pluralize } from '../logic/text.ts';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { downloadCsv } from '../ui/download.ts';
import type { FieldReader } from '../ui/form.tsx';
import { Notice } from '../ui/layout.tsx';
import { MoneyFigures } from './money-totals.tsx';
import { type ChosenPeriod, PeriodFields } from './period-fields.tsx';

/** Mounted with the dialog, so that it starts afresh each time. */
function ExportPeriod({ initial }: { initial?: ChosenPeriod }): VNode {
  const [period, setPeriod] = useState(initial ?? { period: 'last-month', ...presetDates('last-month') });
  return (
    <div class="period">
      <PeriodFields value={period} onChange={setPeriod} />
    </div>
  );
}

export function AccountantExportButton({ apps, period }: { apps: App[]; period?: ChosenPeriod }): VNode {
  const { appName } = useSession();
  const [rowsRead, setRowsRead] = useState(0);

  async function save(field: FieldReader): Promise<VNode> {
    const range = { from: field('from'), to: field('to') };
    const problem = dateRangeProblem(range);
    if (problem) throw new Error(problem);
    const movements = await loadMovements(apps, range, (rows) => setRowsRead((soFar) => soFar + rows));
    if (movements.length === 0) throw new Error('No money moved in this period, so there is nothing to export');
    const agrees = agreesWithSummary(movements, await loadSummary(apps, range));
    downloadCsv(`payments-${range.from}-to-${range.to}`, accountantCsv(movements, deviceTimeZone(), appName));
    return (
      <>
        <Notice
          tone={agrees ? 'good' : 'warn'}
          title={`Exported ${pluralize(movements.length, 'row')} for ${formatDateRange(range)}`}
        >
          {agrees
            ? "The file's sums equal the summary."
            : 'The summary changed while the file was being made. Export again to get the latest payments.'}
        </Notice>
        <MoneyFigures rows={totalsOfMovements(movements)} />
      </>
    );
  }

  return (
    <DialogButton
      label="Export for accountant"
      icon="download"
      variant="primary"
      title="Export for your accountant"
      submit="Download CSV"
      onSubmit={(field) => save(field).finally(() => setRowsRead(0))}
    >
      <p>
        Every payment, refund and payout of {joinNames(apps.map(({ name }) => name))}, dated when the money moved, in{' '}
        {deviceTimeZone()} time.
      </p>
      <ExportPeriod initial={period} />
      <small role="status">{rowsRead > 0 && `Read ${pluralize(rowsRead, 'row')} so far`}</small>
    </DialogButton>
  );
}
