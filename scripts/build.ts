// Bundles the handlers into dist/lambdas. `--print-folder` prints the path of a second copy, which later builds never
// change. Local gateways run from that copy, so any number of builds and gateways can share a checkout.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { cp, mkdir, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FUNCTION_NAMES } from '../lib/function-specs.ts';
import { BUNDLES_FOLDER, PACKAGE_ROOT } from '../lib/paths.ts';
import { BUILDS_FOLDER, FINGERPRINT_FILE, isPublished, markAsUsed, sourceFingerprint } from '../local/bundles.ts';
import { COMPILE_CACHE_FOLDER } from '../local/thread.ts';

const KEEP_UNUSED_BUILDS_MS = 3 * 24 * 60 * 60 * 1000;

const scratchFolder = (): string => join(BUILDS_FOLDER, `scratch-${randomUUID()}`);
const remove = (folder: string): Promise<void> => rm(folder, { recursive: true, force: true });

/** Fills a scratch folder and renames it, so that `target` is never half written. Another build may create it first. */
async function createAtomically(target: string, fill: (folder: string) => Promise<void>): Promise<void> {
  const scratch = scratchFolder();
  await mkdir(scratch, { recursive: true });
  try {
    await fill(scratch);
    await rename(scratch, target).catch((error: unknown) => {
      if (!existsSync(target)) throw error;
    });
  } finally {
    await remove(scratch);
  }
}

async function bundleAll(folder: string, buildId: string): Promise<void> {
  const { bundleHandler } = await import('./bundle.ts');
  const results = await Promise.allSettled(
    FUNCTION_NAMES.map((name) =>
      bundleHandler(join(PACKAGE_ROOT, 'lambdas', 'handlers', `${name}.ts`), join(folder, name)),
    ),
  );
  for (const result of results) if (result.status === 'rejected') throw result.reason;
  const { bundleDashboard } = await import('./dashboard.ts');
  await bundleDashboard(join(folder, 'query', 'dashboard'));
  await writeFile(join(folder, FINGERPRINT_FILE), buildId);
}

async function publish(build: string, buildId: string): Promise<void> {
  if (isPublished(buildId)) return;
  const outdated = scratchFolder();
  await createAtomically(BUNDLES_FOLDER, async (folder) => {
    await cp(build, folder, { recursive: true });
    await rename(BUNDLES_FOLDER, outdated).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
    });
  });
  await remove(outdated);
}

async function removeUnusedBuilds(): Promise<void> {
  for (const name of await readdir(BUILDS_FOLDER)) {
    const lastUse = await stat(join(BUILDS_FOLDER, name)).catch(() => undefined);
    if (!lastUse || Date.now() - lastUse.mtimeMs < KEEP_UNUSED_BUILDS_MS) continue;
    await remove(join(BUILDS_FOLDER, name));
    // Node never prunes its cache, and its entries cannot be told apart by build.
    await remove(COMPILE_CACHE_FOLDER).catch(() => undefined);
  }
}

/** Builds the current sources unless that was done before, and returns their fingerprint. */
async function ensureBuild(): Promise<string> {
  const buildId = sourceFingerprint();
  if (existsSync(join(BUILDS_FOLDER, buildId))) return buildId;
  try {
    await createAtomically(join(BUILDS_FOLDER, buildId), async (folder) => {
      await bundleAll(folder, buildId);
      if (sourceFingerprint() !== buildId) throw new Error('The sources changed during the build');
    });
    return buildId;
  } catch (error) {
    if (sourceFingerprint() === buildId) throw error;
    return ensureBuild();
  }
}

try {
  const buildId = await ensureBuild();
  const build = join(BUILDS_FOLDER, buildId);
  markAsUsed(build);
  await publish(build, buildId);
  await removeUnusedBuilds();
  if (process.argv.includes('--print-folder')) console.log(build);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
