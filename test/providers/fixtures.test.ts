import { expect, test } from '@jest/globals';
import { MESSAGE_STATUSES } from '../../lambdas/domain/message.ts';
import { CALLBACK_CASES } from '../fixtures/callbacks.ts';
import { read } from './reading.ts';
import { recordAll } from './recording.ts';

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
    const records = order[0]?.about === 'message' ? messagesFrom(order) : recordAll(order).records;
    expect(records).toHaveLength(expected.length);
    expect(records).toEqual(expect.arrayContaining(expected.map((fields) => expect.objectContaining(fields))));
  }
});
