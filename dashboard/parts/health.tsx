import type { VNode } from 'preact';
import { get } from '../api/client.ts';
import type { App, Delivery, Health, Webhook } from '../api/types.ts';
import { asSentence, formatDateTime, formatMilliseconds, formatPercent, pluralize } from '../logic/text.ts';
import { useSession } from '../session.ts';
import { BarChart } from '../ui/chart.tsx';
import { Card, Disclosure, EmptyState, Notice, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { Table } from '../ui/table.tsx';
import { deliveryLayout } from './columns.tsx';
import { LogRows } from './log-rows.tsx';

const PERIODS = { 1: '1 hour', 24: '24 hours', 168: '7 days', 720: '30 days' };
export const DEFAULT_HOURS = 24;

export const PeriodPicker = ({ hours, onChange }: { hours: number; onChange(hours: number): void }): VNode => (
  <fieldset class="segments">
    <legend class="hidden">Period</legend>
    {Object.entries(PERIODS).map(([value, label]) => (
      <button key={value} type="button" aria-pressed={hours === Number(value)} onClick={() => onChange(Number(value))}>
        {label}
      </button>
    ))}
  </fieldset>
);

function Figures({ health, asked }: { health: Health; asked: string }): VNode {
  const { series } = health;
  const figures = {
    'Success rate': formatPercent(health.success_rate),
    'Average response': formatMilliseconds(health.average_response_ms),
    Deliveries: health.deliveries,
    'Not delivered': health.failed_deliveries,
  };
  return (
    <>
      <dl class="figures">
        {Object.entries(figures).map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <div class="charts">
        <BarChart
          title="Attempts that succeeded"
          bars={series.map(({ time, success_rate }) => ({ label: formatDateTime(time), value: success_rate }))}
          top={1}
          format={formatPercent}
          remainder="bad"
        />
        <BarChart
          title="Response time"
          bars={series.map((point) => ({ label: formatDateTime(point.time), value: point.average_response_ms }))}
          format={formatMilliseconds}
          tone="info"
        />
      </div>
      {health.since > asked && (
        <small>Only the latest deliveries are counted, back to {formatDateTime(health.since)}.</small>
      )}
      <Disclosure summary="Show as a table">
        <Table
          label="Health over time"
          rows={series.filter(({ deliveries }) => deliveries > 0).map((point) => ({ ...point, id: point.time }))}
          columns={[
            { label: 'From', cell: (row) => <Time at={row.time} /> },
            { label: 'Attempts', kind: 'number', cell: (row) => row.attempts },
            { label: 'Succeeded', kind: 'number', cell: (row) => formatPercent(row.success_rate) },
            { label: 'Response', kind: 'number', cell: (row) => formatMilliseconds(row.average_response_ms) },
          ]}
        />
      </Disclosure>
    </>
  );
}

const describeFailures = (failures: number, since: string): string =>
  failures === 1
    ? `The last attempt failed, on ${formatDateTime(since)}`
    : `The last ${pluralize(failures, 'attempt')} failed, since ${formatDateTime(since)}`;

export function WebhookHealth({ id, hours, version }: { id: number; hours: number; version?: number }): VNode {
  async function read(): Promise<{ health: Health; asked: string }> {
    const since = new Date(Date.now() - hours * 3_600_000).toISOString();
    return { health: await get(`/webhooks/${id}/health`, { since }), asked: since };
  }
  return (
    <Loaded load={useLoad(read, { key: hours, version })}>
      {({ health, asked }) => (
        <>
          {health.failing_since && (
            <Notice
              tone={health.state === 'healthy' ? 'warn' : 'bad'}
              title={describeFailures(health.consecutive_failures, health.failing_since)}
            >
              {health.last_error && asSentence(health.last_error)}
            </Notice>
          )}
          {health.deliveries > 0 ? (
            <Figures health={health} asked={asked} />
          ) : (
            <p class="muted">Nothing was sent in this period.</p>
          )}
        </>
      )}
    </Loaded>
  );
}

interface FailedProps {
  apps: App[];
  webhooks: Webhook[];
  webhookId?: number;
  version?: number;
}

export const FailedDeliveries = ({ apps, webhooks, webhookId, version }: FailedProps): VNode => (
  <Card title="Failed deliveries" lead="Open one to see the response, and to send it again.">
    <LogRows<Delivery>
      label="Failed deliveries"
      apps={apps}
      log="deliveries"
      queries={['failed', 'abandoned'].map((status) => ({
        status,
        webhook_id: webhookId,
        listener: webhookId ? null : 'false',
      }))}
      layout={deliveryLayout(useSession(), webhooks)}
      empty={<EmptyState icon="good" title="No delivery has failed" />}
      pageSize={10}
      version={version}
    />
  </Card>
);
