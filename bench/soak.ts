import { Command, InvalidArgumentError } from 'commander';
import type { BooksTally } from './soak/daraja-books.ts';
import { measureIsolation } from './soak/isolation.ts';
import { soak } from './soak/soak.ts';

const P99_TARGET_MS = 1000;

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const { count, seed, hanging, minutes } = new Command('npm run soak --')
  .description('Send callbacks through a local gateway under random faults, and count what arrives')
  .option('--count <number>', 'callbacks to send under faults; 0 skips that part', wholeNumber, 10_000)
  .option('--seed <number>', 'decides the callbacks and the faults', wholeNumber, 1)
  .option('--hanging <number>', 'deliveries that hang for the isolation figure; 0 skips that part', wholeNumber, 1000)
  .option('--minutes <number>', 'give up, and fail, after this long', wholeNumber, 30)
  .parse()
  .opts<Record<'count' | 'seed' | 'hanging' | 'minutes', number>>();

const show = (name: string, value: string | number): void => console.log(`  ${name.padEnd(26)}${value}`);

function fail(reason: string): void {
  console.error(`FAILED: ${reason}`);
  process.exitCode = 1;
}

async function runSoak(signal: AbortSignal): Promise<void> {
  console.log(`${count} callbacks under random faults, seed ${seed}`);
  const startedAt = performance.now();
  const { faults, callbacks, payments, lost, doubled, daraja, ...tally } = await soak(count, seed, signal);
  for (const [fault, times] of [...faults].sort()) show(fault, times);
  console.log(`Result, after ${Math.round((performance.now() - startedAt) / 1000)} s`);
  show('acknowledged', `${callbacks} callbacks, of ${payments} payments`);
  show('delivered', `${tally.delivered} of ${tally.owed} events owed`);
  show('repeated', `${tally.repeated}, of which ${tally.unexplained} without an interrupted attempt`);
  show('doubled', doubled.length);
  show('lost', lost.length);
  if (lost.length > 0) fail(`lost ${lost.slice(0, 10).join(', ')}`);
  if (doubled.length > 0) fail(`a second record or event id for ${doubled.slice(0, 10).join(', ')}`);
  if (tally.unexplained > 0) fail('a 2xx was repeated although no worker had stopped');
  reportBooks(daraja);
}

function reportBooks(shops: BooksTally[]): void {
  const sum = (count: (shop: BooksTally) => number): number => shops.reduce((all, shop) => all + count(shop), 0);
  const foundBy = (source: string): number => sum((shop) => shop.foundBy.filter((one) => one === source).length);
  const differences = shops.flatMap((shop) => shop.differences);
  console.log("Against the Daraja stand-in's books");
  show(
    'prompts',
    sum((shop) => shop.prompts),
  );
  show(
    'payments',
    `${sum((shop) => shop.payments)}, of which a query found ${foundBy('query')} and Pull ${foundBy('pull')}`,
  );
  show(
    'orders left to a person',
    sum((shop) => shop.leftToAPerson.length),
  );
  show('differences', differences.length);
  if (differences.length > 0) fail(differences.slice(0, 10).join('; '));
}

/** A slow machine can miss the target, so only what is lost or refused fails the run. */
async function runIsolation(signal: AbortSignal): Promise<void> {
  for (const history of ['new', 'healthy until now'] as const) {
    console.log(`One endpoint, ${history}, hangs on ${hanging} deliveries`);
    const { delivery, answer, lost, refused, mostOpen } = await measureIsolation(history, hanging, signal);
    const verdict = `${delivery.p99 < P99_TARGET_MS ? 'under' : 'MISSES'} the target of ${P99_TARGET_MS} ms`;
    show('healthy deliveries', `${delivery.count}: p50 ${delivery.p50} ms, p99 ${delivery.p99} ms, ${verdict}`);
    show('callbacks answered', `${answer.count}: p50 ${answer.p50} ms, p99 ${answer.p99} ms`);
    show('most hanging requests', mostOpen);
    if (lost + refused > 0) fail(`${lost} healthy deliveries did not arrive, and ${refused} callbacks were refused`);
  }
}

const timeLimit = AbortSignal.timeout(minutes * 60_000);
const interruption = new AbortController();
process.once('SIGINT', () => interruption.abort());
const signal = AbortSignal.any([timeLimit, interruption.signal]);
try {
  if (count > 0) await runSoak(signal);
  if (hanging > 0) await runIsolation(signal);
} catch (error) {
  if (!signal.aborted) throw error;
  fail(timeLimit.aborted ? `not finished after ${minutes} minutes` : 'interrupted');
}
