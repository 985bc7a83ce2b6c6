import { readFile, writeFile } from 'node:fs/promises';
import { basename, join, relative } from 'node:path';
import { build } from 'esbuild';
import { PACKAGE_ROOT } from '../lib/paths.ts';

const SOURCE = join(PACKAGE_ROOT, 'dashboard');
const REFERENCE = /(?<=(?:src|href)=")[^"]+/g;

/** Bundles each file that index.html names, under a name with a hash, and writes the page to point at those. */
export async function bundleDashboard(folder: string): Promise<void> {
  const page = await readFile(join(SOURCE, 'index.html'), 'utf8');
  const { metafile } = await build({
    absWorkingDir: SOURCE,
    entryPoints: page.match(REFERENCE)?.map((path) => `./${path}`),
    entryNames: '[name]-[hash]',
    outdir: relative(SOURCE, folder),
    loader: { '.svg': 'copy' },
    bundle: true,
    // What the page loads with import() goes into chunks, which most visits never fetch.
    splitting: true,
    minify: true,
    format: 'esm',
    // The first versions that support CSS light-dark().
    target: ['chrome123', 'firefox120', 'safari17.5'],
    metafile: true,
    logLevel: 'silent',
  });
  const built = new Map(
    Object.entries(metafile.outputs).map(([path, { entryPoint, inputs }]) => [
      entryPoint ?? Object.keys(inputs)[0],
      `/assets/${basename(path)}`,
    ]),
  );
  const linked = page.replace(REFERENCE, (source) => built.get(source) ?? source);
  await writeFile(join(folder, 'index.html'), linked);
}
