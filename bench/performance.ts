import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { Command, Option } from 'commander';
import { postgresFolder } from './performance/baseline.ts';
import { STAGES } from './performance/stages.ts';

type StageName = keyof typeof STAGES;

const USUAL: StageName[] = ['cost', 'sweeper', 'floors', 'load', 'memory'];
const TARGETS = {
  write_units: { most: 8 },
  order_write_units: { most: 22 },
  usd_per_million: { most: 12 },
  sweep_read_units: { most: 200 },
  ack_vs_floor: { most: 1.3 },
  throughput_vs_floor: { least: 0.7 },
  cold_start_vs_floor: { most: 1.25 },
  log_page_10x: { most: 1.3 },
  summary_10x: { most: 2 },
};

const options = new Command('npm run bench --')
  .description('Measure speed and cost on the local runtime. It fails if a payment does not arrive')
  .option('--json <file>', 'write the figures there too')
  .option('--baseline', "also measure pg-boss, on Debian's PostgreSQL")
  .addOption(new Option('--only <stages...>', 'run only these').choices([...USUAL, 'baseline']))
  .parse()
  .opts<{ json?: string; baseline?: boolean; only?: StageName[] }>();

const chosen = options.only ?? (options.baseline ? [...USUAL, 'baseline' as const] : USUAL);
if (chosen.includes('baseline')) postgresFolder();

const rounded = (figures: object): object =>
  JSON.parse(JSON.stringify(figures, (_, value) => (typeof value === 'number' ? Number(value.toFixed(2)) : value)));

async function run(name: StageName): Promise<object> {
  await using cleanup = new AsyncDisposableStack();
  const interrupt = (): void => void cleanup.disposeAsync().finally(() => process.exit(130));
  process.once('SIGINT', interrupt);
  cleanup.defer(() => void process.off('SIGINT', interrupt));
  const folder = cleanup.adopt(await mkdtemp(join(tmpdir(), 'tarishi-bench-')), (path) =>
    rm(path, { recursive: true }),
  );
  return rounded(await STAGES[name](folder, cleanup));
}

const results: Record<string, unknown> = {
  machine: `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`,
};
console.log(results.machine);
for (const name of chosen) {
  console.log(`\n${name}, from ${Math.round(performance.now() / 1000)} s`);
  const figures = await run(name);
  for (const [key, value] of Object.entries(figures))
    console.log(`  ${key.padEnd(30)}${inspect(value, { breakLength: Infinity, compact: true, depth: 3 })}`);
  Object.assign(results, figures);
}

console.log(`\nEvery payment arrived. Done after ${Math.round(performance.now() / 1000)} s`);
for (const [key, target] of Object.entries(TARGETS)) {
  const value = results[key];
  if (typeof value !== 'number') continue;
  const [holds, limit] =
    'most' in target
      ? [value <= target.most, `at most ${target.most}`]
      : [value >= target.least, `at least ${target.least}`];
  console.log(`  ${key.padEnd(22)}${String(value).padEnd(8)}${holds ? 'holds ' : 'MISSES'}  ${limit}`);
}
if (options.json) await writeFile(options.json, `${JSON.stringify(results, null, 2)}\n`);
