import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { ID, outcomeOf, STORIES } from '../e2e/callback-stories.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();

it.each(Object.entries(STORIES))(
  'any order, overlap and repetition of the callbacks of %s ends in one record',
  async (_, callbacks) => {
    const { records } = await outcomeOf(
      suite.merchant,
      callbacks.map((callback) => [callback]),
    );
    expect(records).toMatchObject([{ transaction_id: ID, status: 'STATUS_REVERSED' }]);

    const orders = fc
      .array(fc.constantFrom(...callbacks), { maxLength: 4 })
      .chain((repeats) =>
        fc.shuffledSubarray([...callbacks, ...repeats], { minLength: callbacks.length + repeats.length }),
      );
    await fc.assert(
      fc.asyncProperty(orders, fc.constantFrom(1, 2, 9), async (order, atOnce) => {
        const outcome = await outcomeOf(
          suite.merchant,
          Object.values(Object.groupBy(order, (_, index) => Math.floor(index / atOnce))),
        );
        expect(outcome.records).toEqual(records);
        expect(outcome.types).toEqual([...new Set(outcome.types)]);
      }),
      { seed: 20260315, numRuns: 15, endOnFailure: true },
    );
  },
  120_000,
);
