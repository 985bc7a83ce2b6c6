import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, it } from '@jest/globals';
import { SIGNED_FORMATS } from '../../verify/index.ts';
import { bareEvent, event, eventsOf, render } from '../formats/attempts.ts';

// The verifier's types stand alone, so only the compiler can tell that they still match what the gateway sends.

const from = (path) => `from ${JSON.stringify(resolve(path))};`;

const USAGE = `
import type { IncomingHttpHeaders } from 'node:http';
import type { Event } ${from('lambdas/domain/event.ts')}
import type { PaymentProvider } ${from('verify/events.ts')}
import { constructEvent, type EventByFormat, type StandardEvent } ${from('verify/index.ts')}

declare const headers: IncomingHttpHeaders;
// The compiler holds each provider's profile to the published names.
declare const sent: Event & { data: { payment_provider?: PaymentProvider | null } };
sent satisfies StandardEvent;

const event = constructEvent(Buffer.from(''), headers, process.env.SECRET);
event satisfies Event;
if (event.type === 'payment.completed') event.data.amount satisfies string | null;
// @ts-expect-error A message has no amount.
event.data.amount;

const snippe = constructEvent('', new Headers(), ['a', 'b'], { format: 'snippe' });
if (snippe.type === 'payout.completed') snippe.data.settlement.net.value satisfies number | null;
// @ts-expect-error Slack is unsigned.
constructEvent('', {}, 'a', { format: 'slack' });
`;

it('types the result by format, and describes every body that is sent', () => {
  const bodies = SIGNED_FORMATS.flatMap((format) =>
    eventsOf(format)
      .flatMap((type) => [event(type), bareEvent(type)])
      .map((event) => `(${render(format, event).body}) satisfies EventByFormat['${format}'];`),
  );
  const folder = mkdtempSync(join(tmpdir(), 'tarishi-types-'));
  try {
    const compilerOptions = { typeRoots: [resolve('node_modules/@types')] };
    const config = { extends: resolve('tsconfig.json'), compilerOptions, include: ['usage.mts'] };
    writeFileSync(join(folder, 'usage.mts'), [USAGE, ...bodies].join('\n'));
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
    const { status, stdout } = spawnSync('node_modules/.bin/tsc', ['-p', folder], { encoding: 'utf8' });
    expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
  } finally {
    rmSync(folder, { recursive: true });
  }
});
