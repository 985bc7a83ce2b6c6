import { OVERDUE } from '../../../harness/pump.ts';
import { HOUR, MINUTE } from '../../../lambdas/domain/time.ts';
import { COMPLETED, type Path } from '../path.ts';
import { endpoint, loseEverything, payment, type Rig } from '../rig.ts';

/** Leaves a callback nowhere but in the match queue's dead letters. */
async function deadLetter({ gateway, intercept }: Rig, send: () => Promise<unknown>) {
  const restore = intercept(({ service, operation, input }, proceed) => {
    if (service === 'sqs') return proceed({ ...input, QueueUrl: gateway.queueUrls.matchDeadLetters });
    return operation === 'PutItem' && input.Item.pk.S.startsWith('cb#') ? { status: 200, body: {} } : proceed();
  });
  await send().finally(restore);
}

export const PATHS: Path[] = [
  {
    name: 'a sweep, with a fresh callback, a lost retry and a dead letter to find',
    calls: /^sweeper/,
    records: [COMPLETED, COMPLETED, COMPLETED],
    events: ['payment.completed', 'payment.completed', 'payment.completed'],
    async open(rig) {
      const { gateway, pump } = rig;
      const app = await rig.merchant.app();
      const failsOnce = (tries, { text }) => (tries === 1 && text.includes('"RETRY') ? 500 : 200);
      return {
        app,
        endpoints: [await endpoint(app, {}, failsOnce)],
        async prepare(id) {
          await pump.settle();
          // The watermark takes a step more when it crosses an hour, so every trial has it cross one.
          gateway.clock.advance(HOUR - ((gateway.clock.now() + 2 * MINUTE) % HOUR));
          await pump.sweep();
          await app.send(payment(`RETRY${id}`));
          await pump.drain();
          await app.send(payment(`FRESH${id}`));
          await loseEverything(gateway);
          await deadLetter(rig, () => app.send(payment(`DEAD${id}`)));
          gateway.clock.advance(OVERDUE);
        },
        act: () => pump.sweep(),
      };
    },
  },
];
