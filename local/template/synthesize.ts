import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fingerprint } from '../../lib/fingerprint.ts';
import { PACKAGE_ROOT } from '../../lib/paths.ts';
import type { TarishiGatewayProps } from '../../lib/props.ts';
import { runScript } from '../run-script.ts';
import { siblingModule } from '../sibling.ts';
import type { Template } from './resolve.ts';

/** The construct's props that apply to the local runtime. */
export type LocalProps = Pick<
  TarishiGatewayProps,
  'lambdaConcurrencyQuota' | 'logRetentionDays' | 'allowedOutboundCidrs' | 'allowHttp'
>;

const pathOf = (module: string): string => fileURLToPath(siblingModule(import.meta.url, module));

const SCRIPT = pathOf('synthesize-script');

/** Everything that the construct imports at run time. */
const TEMPLATE_SOURCES = [
  SCRIPT,
  join(PACKAGE_ROOT, 'package.json'),
  dirname(pathOf('../../lib/index')),
  pathOf('../../lambdas/store/schema'),
  pathOf('../../lambdas/platform/metric-names'),
  createRequire(import.meta.url).resolve('aws-cdk-lib/package.json'),
];

async function writeAtomically(file: string, text: string): Promise<void> {
  const scratch = `${file}.${randomUUID()}`;
  await mkdir(dirname(file), { recursive: true });
  await writeFile(scratch, text);
  await rename(scratch, file);
}

/** The template that `cdk deploy` would send, from a cache while the construct and the props are unchanged. */
export async function synthesizeTemplate(props: LocalProps): Promise<Template> {
  const argument = JSON.stringify(props);
  const cached = join(PACKAGE_ROOT, 'dist', 'cache', 'templates', `${fingerprint(TEMPLATE_SOURCES, argument)}.json`);
  if (existsSync(cached)) return JSON.parse(await readFile(cached, 'utf8'));

  // The shell's CDK_* variables would change the template without changing the cache key.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(CDK|AWS)_/.test(name)));
  // Validation is most of a synth's time, and is left to `cdk synth` and `cdk deploy`.
  const text = await runScript(SCRIPT, [argument], { ...env, CDK_VALIDATION: 'false' });
  // A read-only installation only costs the next start a few seconds.
  await writeAtomically(cached, text).catch(() => undefined);
  return JSON.parse(text);
}
