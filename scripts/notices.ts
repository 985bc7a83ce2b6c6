import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { PACKAGE_ROOT } from '../lib/paths.ts';

/** Some development tools are under the AGPL, and one import would put them in a bundle. */
const PERMITTED_LICENCES = /^(MIT|MIT-0|ISC|0BSD|BSD-[23]-Clause|Apache-2\.0)$/;

async function bundledPackages(): Promise<string[]> {
  const { metafile } = await build({
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: ['lambdas/handlers/*.ts', 'dashboard/*.tsx'],
    outdir: 'unwritten',
    write: false,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    mainFields: ['module', 'main'],
    metafile: true,
  });
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  return [...new Set(folders)].sort().map((folder) => join(PACKAGE_ROOT, folder));
}

/** The licences of the packages inside the bundles, which minifying leaves out. Throws for one that may not ship. */
export async function thirdPartyNotices(): Promise<string> {
  const notices = (await bundledPackages()).map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    if (!PERMITTED_LICENCES.test(license)) throw new Error(`${name} is in a bundle, and its licence is ${license}`);
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)(\.md|\.txt)?$/i.test(file));
    const text = files.map((file) => readFileSync(join(folder, file), 'utf8').trim()).join('\n\n');
    return { title: `${name} ${version} (${license})`, text };
  });
  return [...Map.groupBy(notices, ({ text }) => text)]
    .map(([text, sharing]) => `${sharing.map(({ title }) => title).join('\n')}\n\n${text}\n`)
    .join(`\n${'-'.repeat(80)}\n\n`);
}
