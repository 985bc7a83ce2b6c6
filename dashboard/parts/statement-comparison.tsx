import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { formatAmount, thousandths } from '../../lambdas/domain/money.ts';
import { iso } from '../../lambdas/domain/time.ts';
import { type Comparison, compareStatement } from '../../lambdas/providers/mpesa/statement/compare.ts';
import { type ImportResult, importPayments } from '../../lambdas/providers/mpesa/statement/import.ts';
import { MAX_FILE_MEGABYTES } from '../../lambdas/providers/mpesa/statement/limits.ts';
import { type DateOrder, needsDateOrder, type Statement } from '../../lambdas/providers/mpesa/statement/types.ts';
import { get } from '../api/client.ts';
import { readStatementFile, statementApi } from '../api/statements.ts';
import type { App } from '../api/types.ts';
import { asSentence, formatDateTime, pluralize } from '../logic/text.ts';
import { useSession } from '../session.ts';
import { ActionButton, DialogButton } from '../ui/actions.tsx';
import { FileDrop } from '../ui/file-drop.tsx';
import { Checkbox } from '../ui/form.tsx';
import { Card, Notice } from '../ui/layout.tsx';
import { Progress, type ProgressState } from '../ui/progress.tsx';
import { StatementLists, shillings } from './statement-lists.tsx';

interface Result {
  statement: Statement;
  comparison: Comparison;
}

interface State {
  file?: File;
  progress?: ProgressState;
  failure?: { title: string; error: Error; retry?(): Promise<void> };
  result?: Result;
  imported?: ImportResult;
}

type Show = (state: State) => void;

/** Takes a statement, shows how it differs from an app's records, and records the missing payments when asked. */
export function StatementComparison({ app }: { app: App }): VNode {
  const [{ file, progress, failure, result, imported }, setState] = useState<State>({});
  const latestFile = useRef(0);
  /** Work on a file may go on after another has been dropped, and must not show its result then. */
  function showing(chosen: File | undefined): Show {
    const turn = ++latestFile.current;
    return (state) => turn === latestFile.current && setState({ file: chosen, ...state });
  }

  async function compare(statement: Statement, show: Show, done: State = {}): Promise<void> {
    const total = statement.payments.length;
    const showProgress = (compared: number): void =>
      show({ ...done, progress: { label: 'Comparing', done: compared, total } });
    showProgress(0);
    try {
      // The app's shortcodes may have changed since signing in.
      const current = await get<App>(`/apps/${app.id}`);
      const comparison = await compareStatement(statementApi, current, statement, showProgress);
      show({ ...done, result: { statement, comparison } });
    } catch (error) {
      const retry = (): Promise<void> => compare(statement, show, done);
      show({ ...done, failure: { title: 'The statement was not compared', error: error as Error, retry } });
    }
  }

  async function open(chosen: File, dateOrder?: DateOrder): Promise<void> {
    const show = showing(chosen);
    show({ progress: { label: `Reading ${chosen.name}` } });
    await readStatementFile(chosen, dateOrder).then(
      (statement) => compare(statement, show),
      (error) => show({ failure: { title: `${chosen.name} could not be read`, error } }),
    );
  }

  async function record({ statement, comparison: { missing } }: Result, announce: boolean): Promise<void> {
    const show = showing(file);
    const showProgress = (done: number): void =>
      show({ progress: { label: 'Recording. Keep this page open', done, total: missing.length } });
    showProgress(0);
    const request = { appId: app.id, shortcode: statement.shortcode, payments: missing, announce };
    const retry = (): Promise<void> => compare(statement, show);
    await importPayments(statementApi, request, showProgress).then(
      (outcome) => compare(statement, show, { imported: outcome }),
      (error) => show({ failure: { title: 'Some payments may not be recorded yet', error, retry } }),
    );
  }

  const failureActions =
    failure && file && needsDateOrder(failure.error) ? (
      <>
        <ActionButton label="Day comes first" run={() => open(file, 'day-first')} />
        <ActionButton label="Month comes first" run={() => open(file, 'month-first')} />
      </>
    ) : (
      failure?.retry && <ActionButton label="Compare again" run={failure.retry} />
    );

  return (
    <>
      <Card
        title="Statement"
        lead="Export it from the M-Pesa portal. Nothing changes until you record what is missing."
      >
        <FileDrop
          label="Drop a statement here, or choose a file"
          hint={`XLS, XLSX or CSV, up to ${MAX_FILE_MEGABYTES} MB. It is read on this device.`}
          accept=".xls,.xlsx,.csv,.tsv,.txt"
          onFile={open}
        />
        {progress && <Progress {...progress} />}
        {imported && <ImportNotices {...imported} />}
        {failure && (
          <div role="alert">
            <Notice tone="bad" title={failure.title} actions={failureActions}>
              {asSentence(failure.error.message)}
            </Notice>
          </div>
        )}
      </Card>
      {file && result && (
        <>
          <Summary fileName={file.name} {...result} onRecord={(announce) => record(result, announce)} />
          <StatementLists appId={app.id} comparison={result.comparison} otherCredits={result.statement.otherCredits} />
        </>
      )}
    </>
  );
}

const ImportNotices = ({ imported, refused }: ImportResult): VNode => (
  <div class="stack tight" role="status">
    {imported > 0 && <Notice tone="good" title={`Recorded ${pluralize(imported, 'payment')}`} />}
    {refused[0] && (
      <Notice tone="bad" title={`The gateway refused ${pluralize(refused.length, 'payment')}`}>
        {refused[0].receipt}: {asSentence(refused[0].reason)} The Callbacks page lists each one with its reason.
      </Notice>
    )}
  </div>
);

function Summary(props: Result & { fileName: string; onRecord(announce: boolean): void }): VNode {
  const { canWrite } = useSession();
  const { shortcode, period, skipped } = props.statement;
  const { known, missing, different, notOnStatement, warnings } = props.comparison;
  const figures = {
    Known: known,
    Missing: missing.length,
    Different: different.length,
    'Not on the statement': notOnStatement.length,
    'Skipped rows': skipped,
  };
  const sum = missing.reduce((total, { amount }) => total + thousandths(amount), 0n);
  const missingMoney = `${pluralize(missing.length, 'missing payment')}, ${shillings(formatAmount(sum, 'KES'))} in all`;
  const lead = [
    shortcode && `Shortcode ${shortcode}`,
    period && `${formatDateTime(iso(period.since))} to ${formatDateTime(iso(period.until))}`,
  ];
  const recordButton = canWrite && (
    <DialogButton
      label="Record missing payments"
      variant="primary"
      title="Record missing payments"
      submit="Record"
      onSubmit={async (typed) => void props.onRecord(typed('announce') !== '')}
    >
      <p>This records {missingMoney}, and links each to its order if it has one. It cannot be undone.</p>
      <Checkbox
        name="announce"
        checked
        label="Send webhooks and texts"
        hint="Untick this if these customers already have their goods."
      />
    </DialogButton>
  );
  return (
    <Card title={props.fileName} lead={lead.filter(Boolean).join(' · ')}>
      <dl class="figures">
        {Object.entries(figures).map(([label, count]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{count.toLocaleString('en')}</dd>
          </div>
        ))}
      </dl>
      {missing.length > 0 && (
        <Notice tone="warn" title={missingMoney} actions={recordButton}>
          {canWrite
            ? 'Your systems have not been told about this money.'
            : 'Recording them needs a key with full access.'}
        </Notice>
      )}
      {known > 0 && missing.length + different.length + notOnStatement.length === 0 && (
        <Notice tone="good" title="The records agree with the statement" />
      )}
      {warnings.map((warning) => (
        <Notice key={warning} tone="info">
          {warning}
        </Notice>
      ))}
    </Card>
  );
}
