import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { toCsv } from '../../lambdas/domain/csv.ts';
import type { ReceiptRecord } from '../../lambdas/providers/mpesa/statement/api.ts';
import type { Comparison, Difference } from '../../lambdas/providers/mpesa/statement/compare.ts';
import type { OtherCredit, StatementPayment } from '../../lambdas/providers/mpesa/statement/types.ts';
import { TRANSACTION_STATUS } from '../logic/statuses.ts';
import { formatMoney, UNKNOWN } from '../logic/text.ts';
import { storyLink } from '../navigation.ts';
import { ActionButton } from '../ui/actions.tsx';
import { downloadCsv } from '../ui/download.ts';
import { Badge, Card, Time } from '../ui/layout.tsx';
import { type Column, Table } from '../ui/table.tsx';

const ROWS_AT_A_TIME = 25;

export const shillings = (amount: string | null): string => formatMoney({ amount, currency: 'KES' });

interface ListProps<Row> {
  title: string;
  lead: string;
  rows: Row[];
  columns: Column<Row>[];
  /** A row as it goes into the exported file. */
  exported(row: Row): object;
}

/** Shows nothing for an empty list, and a long one a few rows at a time. */
function List<Row extends object>({ title, lead, rows, columns, exported }: ListProps<Row>): VNode | null {
  const [shown, setShown] = useState(ROWS_AT_A_TIME);
  if (rows.length === 0) return null;
  const save = async (): Promise<void> =>
    downloadCsv(title.toLowerCase().replaceAll(' ', '-'), toCsv(rows.map(exported)));
  return (
    <Card
      title={title}
      lead={lead}
      actions={<ActionButton label="Export CSV" icon="download" variant="small" run={save} />}
    >
      <Table<Row & { id: number }>
        label={title}
        rows={rows.slice(0, shown).map((row, id) => ({ ...row, id }))}
        columns={columns}
      />
      {rows.length > shown && (
        <button type="button" class="button" onClick={() => setShown(shown + 4 * ROWS_AT_A_TIME)}>
          Show more ({(rows.length - shown).toLocaleString('en')})
        </button>
      )}
    </Card>
  );
}

const MISSING_COLUMNS: Column<StatementPayment>[] = [
  { label: 'Receipt', cell: ({ receipt }) => receipt },
  { label: 'Paid', cell: ({ completed_at }) => <Time at={completed_at} /> },
  { label: 'Payer', cell: ({ party }) => <bdi>{party ?? UNKNOWN}</bdi> },
  { label: 'Reference', cell: ({ reference }) => <bdi>{reference ?? UNKNOWN}</bdi> },
  {
    label: 'Amount',
    kind: 'number',
    cell: ({ amount }) => shillings(amount),
    note: ({ reversal }) => reversal && 'Reversed since',
  },
];

const OTHER_CREDIT_COLUMNS: Column<OtherCredit>[] = [
  { label: 'Receipt', cell: ({ receipt }) => receipt, note: ({ place }) => place },
  { label: 'Details', cell: ({ details }) => <bdi>{details}</bdi> },
  { label: 'Amount', kind: 'number', cell: ({ amount }) => shillings(amount) },
];

interface StatementListsProps {
  appId: number;
  comparison: Comparison;
  otherCredits: OtherCredit[];
}

export function StatementLists({ appId, comparison, otherCredits }: StatementListsProps): VNode {
  // Leaving the page would lose the comparison, so a payment's story opens beside it.
  const receiptLink = (receipt: string): VNode => (
    <a href={storyLink({ app_id: appId, transaction_id: receipt })} target="_blank" rel="noopener opener">
      {receipt}
    </a>
  );
  const differentColumns: Column<Difference>[] = [
    { label: 'Receipt', cell: ({ payment }) => receiptLink(payment.receipt) },
    { label: 'Paid', cell: ({ payment }) => <Time at={payment.completed_at} /> },
    { label: 'Statement', kind: 'number', cell: ({ payment }) => shillings(payment.amount) },
    { label: 'On record', kind: 'number', cell: ({ record }) => formatMoney(record) },
    {
      label: 'Status',
      kind: 'status',
      cell: ({ record: { status } }) => status && <Badge status={TRANSACTION_STATUS[status]} />,
    },
  ];
  const recordColumns: Column<ReceiptRecord>[] = [
    { label: 'Receipt', cell: ({ receipt }) => receiptLink(receipt) },
    { label: 'Paid', cell: ({ paid_at }) => <Time at={paid_at} /> },
    { label: 'Reference', cell: ({ reference }) => <bdi>{reference ?? UNKNOWN}</bdi> },
    { label: 'Amount', kind: 'number', cell: formatMoney },
  ];
  return (
    <>
      <List
        title="Missing"
        lead="M-Pesa received these payments, and the gateway has no record of them."
        rows={comparison.missing}
        columns={MISSING_COLUMNS}
        exported={({ reversal, ...payment }) => ({ ...payment, reversed_by: reversal?.receipt })}
      />
      <List
        title="Different"
        lead="The record has another amount, or is not completed. Check these by hand: nothing here changes them."
        rows={comparison.different}
        columns={differentColumns}
        exported={({ payment, record }) => ({ ...record, amount_on_statement: payment.amount })}
      />
      <List
        title="Not on the statement"
        lead="The gateway has these on record for the period, and M-Pesa does not list them. They may be forged."
        rows={comparison.notOnStatement}
        columns={recordColumns}
        exported={(record) => record}
      />
      <List
        title="Other money in"
        lead="These rows were skipped, because they are not known to be customers' payments."
        rows={otherCredits}
        columns={OTHER_CREDIT_COLUMNS}
        exported={(credit) => credit}
      />
    </>
  );
}
