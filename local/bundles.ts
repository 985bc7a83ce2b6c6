import { existsSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { fingerprint } from '../lib/fingerprint.ts';
import { BUNDLES_FOLDER, PACKAGE_ROOT } from '../lib/paths.ts';
import { runScript } from './run-script.ts';

const BUILD_SCRIPT = join(PACKAGE_ROOT, 'scripts', 'build.ts');
const SOURCES = ['lambdas', 'dashboard', 'scripts', 'package-lock.json'].map((path) => join(PACKAGE_ROOT, path));

/** Holds one folder of bundles for each state of the sources, named by its fingerprint. */
export const BUILDS_FOLDER: string = join(PACKAGE_ROOT, 'dist', 'cache', 'bundles');
/** The file in a build that holds its fingerprint. */
export const FINGERPRINT_FILE = 'fingerprint';

export const sourceFingerprint = (): string => fingerprint(SOURCES);

/** Whether dist/lambdas is a copy of the build with this fingerprint. */
export function isPublished(buildId: string): boolean {
  try {
    return readFileSync(join(BUNDLES_FOLDER, FINGERPRINT_FILE), 'utf8') === buildId;
  } catch {
    return false;
  }
}

/** Keeps a build from being deleted as unused. */
export const markAsUsed = (build: string): void => utimesSync(build, new Date(), new Date());

/** The folder of bundles to run. A checkout builds them if its sources have changed; an installed package ships them. */
export async function currentBundles(): Promise<string> {
  if (!existsSync(BUILD_SCRIPT)) return BUNDLES_FOLDER;
  const buildId = sourceFingerprint();
  const build = join(BUILDS_FOLDER, buildId);
  if (!existsSync(build) || !isPublished(buildId)) return runScript(BUILD_SCRIPT, ['--print-folder'], process.env);
  markAsUsed(build);
  return build;
}
