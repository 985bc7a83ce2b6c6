import { expect, test } from '@jest/globals';
import { joinLedgers, ledgerOf, listIds } from '../../lambdas/domain/ledger.ts';
import { isFullRefund, recordOf, refundRecordOf } from '../../lambdas/domain/ledger-records.ts';
import { MESSAGE_STATUSES } from '../../lambdas/domain/message.ts';
import { CALLBACK_CASES } from '../fixtures/callbacks.ts';
import { read } from './reading.ts';

const namesOf = (ledger) => listIds(ledger.ids).map(({ kind, value }) => `${kind}/${value}`);

function transactionsFrom(reports) {
  let ledgers = [];
  for (const report of reports) {
    const news = ledgerOf(report, { appId: 1, now: 0, recordId: 1, refundRecordId: 2 });
    const same = ledgers.filter((known) => namesOf(known).some((name) => namesOf(news).includes(name)));
    ledgers = [...ledgers.filter((known) => !same.includes(known)), [...same, news].reduce(joinLedgers)];
  }
  return ledgers.flatMap((ledger) => {
    const partial = ledger.refunds.filter((refund) => !isFullRefund(refund, recordOf(ledger)));
    return [recordOf(ledger), ...partial.map((refund) => refundRecordOf(ledger, refund))];
  });
}

function messagesFrom(reports) {
  const rank = ({ status }) => MESSAGE_STATUSES.indexOf(status);
  return [...Map.groupBy(reports, ({ messageId }) => messageId).values()].map((group) => {
    const { direction, status, details } = group.toSorted((a, b) => rank(a) - rank(b)).at(-1);
    return { direction, status, ...details };
  });
}

test.each(CALLBACK_CASES)('$name, forwards and backwards', ({ provider, action, requests, expect: expected }) => {
  const readings = requests
    .map((request) => ({ action, ...request }))
    .filter((request) => request.action !== 'validation')
    .map(({ body, ...rest }) => read(provider, body, rest));
  expect(readings.filter(({ status }) => status === 'unreadable')).toEqual([]);

  const reports = readings.flatMap((reading) => reading.reports ?? []);
  for (const order of [reports, reports.toReversed()]) {
    const records = order[0]?.about === 'message' ? messagesFrom(order) : transactionsFrom(order);
    expect(records).toHaveLength(expected.length);
    expect(records).toEqual(expect.arrayContaining(expected.map((fields) => expect.objectContaining(fields))));
  }
});
