// Times `tarishi reconcile` on a large statement, in each file format, and notes its peak memory.
import { execFile } from 'node:child_process';
import { mkdtemp, rm, stat, writeFile } from 'node:fs/promises';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Command } from 'commander';
import { parseCount } from '../cli/options.ts';
import { startGateway } from '../harness/gateway.ts';
import { newMerchant } from '../harness/merchant.ts';
import { csvOf, type Entry, portalRows, type Rows, spreadsheetOf } from '../harness/statements.ts';
import { DAY, iso } from '../lambdas/domain/time.ts';
import { PACKAGE_ROOT } from '../lib/paths.ts';
import { largeXlsOf } from './large-xls.ts';

const LIMITS = { seconds: 120, megabytes: 500 };
const REPORT_MEMORY = `process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))`;

const { rows, known } = new Command('npm run bench:statements --')
  .option('--rows <count>', 'payments on the statement', parseCount, 100_000)
  .option('--known <count>', 'how many of them to import first', parseCount, 5000)
  .parse()
  .opts<{ rows: number; known: number }>();

const entries = Array.from(
  { length: rows },
  (_, index): Entry => ({
    receipt: `UC${index.toString(36).toUpperCase().padStart(7, '0')}B`,
    time: iso(Math.floor((index * DAY) / rows)).slice(11, 19),
    paidIn: 10 + (index % 9000),
    reference: `INV-${index}`,
  }),
);

const FORMATS: Record<string, (sheet: Rows) => string | Buffer> = {
  csv: csvOf,
  xlsx: (sheet) => spreadsheetOf('xlsx', sheet),
  xls: largeXlsOf,
};

await using cleanup = new AsyncDisposableStack();
const folder = cleanup.adopt(await mkdtemp(join(tmpdir(), 'tarishi-bench-')), (path) => rm(path, { recursive: true }));
const gateway = cleanup.adopt(await startGateway({ record: false }), (started) => started.stop());
const merchant = await newMerchant(gateway);
const app = await merchant.app();

async function reconcile(name: string, content: string | Buffer, ...flags: string[]): Promise<Record<string, number>> {
  const file = join(folder, name);
  await writeFile(file, content);
  const command = [join(PACKAGE_ROOT, 'bin/tarishi.ts'), 'reconcile', file, '--json', ...flags];
  const env = { TARISHI_URL: gateway.origin, TARISHI_API_KEY: merchant.key, TARISHI_APP: `${app.id}` };
  const started = performance.now();
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', `data:text/javascript,${REPORT_MEMORY}`, ...command],
    { env, maxBuffer: Infinity },
  );
  const result = JSON.parse(stdout);
  return {
    file_mb: Math.round((await stat(file)).size / 1e6),
    known: result.known,
    missing: result.missing.length,
    imported: result.imported,
    seconds: Math.round((performance.now() - started) / 1000),
    peak_mb: Math.round((Number(/^peak (\d+)$/m.exec(stderr)?.[1]) * 1024) / 1e6),
    load: Math.round(loadavg()[0] ?? 0),
  };
}

console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
console.log('import', await reconcile('known.csv', csvOf(portalRows(entries.slice(0, known))), '--apply'));
for (const [format, contentOf] of Object.entries(FORMATS)) {
  const figures = await reconcile(`statement.${format}`, contentOf(portalRows(entries)));
  const isRight = figures.known === Math.min(known, rows) && figures.missing === Math.max(0, rows - known);
  const holds = Number(figures.seconds) < LIMITS.seconds && Number(figures.peak_mb) < LIMITS.megabytes;
  console.log(format, figures, isRight ? (holds ? 'holds' : 'MISSES') : 'WRONG RESULT');
  if (!isRight || !holds) process.exitCode = 1;
}
