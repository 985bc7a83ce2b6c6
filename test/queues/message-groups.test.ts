import { expect, it } from '@jest/globals';
import { messageGroupFor } from '../../lambdas/queues/message-groups.ts';

const groups = (queue, appId, gapMs, from = 0) =>
  Array.from({ length: 12 }, (_, index) => messageGroupFor(queue, appId, from + index * gapMs));

it('gives an app a message group only while it floods a queue', () => {
  expect(groups('match', 1, 10)).toEqual([...Array(10).fill(undefined), '1', '1']);
  expect(messageGroupFor('match', 2, 120)).toBeUndefined();
  expect(groups('match', 1, 250, 5000)).toEqual(Array(12).fill(undefined));
});

it('gives every retry a group', () => {
  expect(groups('retry', 3, 60_000)).toEqual(Array(12).fill('3'));
});
