// Prints the stack's template for the props in the first argument.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App } from 'aws-cdk-lib';
import { FUNCTION_NAMES } from '../../lib/function-specs.ts';
import { TarishiStack } from '../../lib/stack.ts';
import { messageOf } from '../errors.ts';

const scratch = mkdtempSync(join(tmpdir(), 'tarishi-synth-'));
try {
  // With empty bundles the template can be made while the real ones build, and stays valid when handlers change.
  for (const name of FUNCTION_NAMES) {
    mkdirSync(join(scratch, name));
    writeFileSync(join(scratch, name, 'index.mjs'), `// ${name}`);
  }
  const app = new App({
    outdir: join(scratch, 'cdk.out'),
    treeMetadata: false,
    stackTraces: false,
    context: { 'aws:cdk:enable-path-metadata': true },
  });
  const gateway = { ...JSON.parse(process.argv[2] ?? '{}'), bundlesFolder: scratch };
  const stack = new TarishiStack(app, 'Tarishi', { gateway });
  console.log(JSON.stringify(app.synth({ skipValidation: true }).getStackArtifact(stack.artifactId).template));
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
