import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { readSettingsFile } from '../../lib/settings-file.ts';

const folder = mkdtempSync(join(tmpdir(), 'tarishi-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

function settingsFile(content: string | Buffer) {
  const file = join(folder, 'settings.json');
  writeFileSync(file, content);
  return file;
}

test('cdk synth takes the settings file, lets -c win, and passes cdk-nag and template validation, offline', () => {
  const settings = { domain: 'pay.example.com', hostedZoneId: 'Z0123', alarmEmail: 'a@example.com', fixedEgressIps: 1 };
  const env = {
    ...process.env,
    AWS_EC2_METADATA_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    TARISHI_SETTINGS: settingsFile(JSON.stringify(settings)),
  };
  const flags = ['--output', join(folder, 'out'), '--strict', '-c', 'fixedEgressIps=2'];
  const { status, stderr } = spawnSync('npm', ['run', 'synth', '--', ...flags], { env, encoding: 'utf8' });
  expect(stderr).not.toMatch(/ERROR|WARNING/);
  expect(status).toBe(0);

  const { Resources } = JSON.parse(readFileSync(join(folder, 'out', 'Tarishi.template.json'), 'utf8'));
  const types = ['EC2::NatGateway', 'CertificateManager::Certificate', 'Route53::RecordSet', 'SNS::Subscription'];
  const count = (type) => Object.values(Resources).filter(({ Type }) => Type === `AWS::${type}`).length;
  expect(types.map(count)).toEqual([2, 1, 1, 1]);
}, 180_000);

const TEXT = '\ufeff{"domain": "pay.example.com", "allowedOutboundCidrs": ["10.0.0.0/8"], "alarmEmail": null}\r\n';

test.each(['utf8', 'utf16le'])('a settings file may be %s with a byte-order mark', (encoding) => {
  expect(readSettingsFile(settingsFile(Buffer.from(TEXT, encoding)))).toEqual({
    domain: 'pay.example.com',
    allowedOutboundCidrs: ['10.0.0.0/8'],
  });
});

test.each([
  ['{"domian": "pay.example.com"}', 'has "domian", which is not a setting. The settings are domain,'],
  ['{"domain": {"name": "pay.example.com"}}', /domain in .* must be text/],
  ['{"domain": "pay.example.com",}', 'cannot be read as JSON'],
  ['', 'cannot be read as JSON'],
  ['[]', 'must hold an object'],
])('the settings file %j is refused', (content, message) => {
  expect(() => readSettingsFile(settingsFile(content))).toThrow(message);
});

test('a settings file that was named must exist', () => {
  expect(() => readSettingsFile(join(folder, 'nothing.json'))).toThrow('nothing.json does not exist');
});
