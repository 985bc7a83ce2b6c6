import { mkdir, writeFile } from 'node:fs/promises';
import { build } from 'esbuild';

/** Bundled CommonJS code calls `require` for Node's own modules, which an ES module lacks. */
const PROVIDE_REQUIRE =
  "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);";

/** esbuild does not escape regular expressions, and one non-ASCII character makes a whole file slower to load. */
const escapeNonAscii = (code: string): string =>
  code.replace(/[\u0080-\uFFFF]/g, (wide) => `\\u${wide.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Bundles one handler, SDK included, as `<folder>/index.mjs`. What it loads with `import()` goes into chunks beside it. */
export async function bundleHandler(entryPoint: string, folder: string): Promise<void> {
  const { outputFiles } = await build({
    entryPoints: { index: entryPoint },
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    platform: 'node',
    target: 'node24',
    // The SDK's ES modules tree-shake to a fraction of its CommonJS build.
    mainFields: ['module', 'main'],
    banner: { js: PROVIDE_REQUIRE },
    logLevel: 'silent',
    write: false,
  });
  await mkdir(folder, { recursive: true });
  await Promise.all(outputFiles.map(({ path, text }) => writeFile(path, escapeNonAscii(text))));
}
