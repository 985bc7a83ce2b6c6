import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { marshall } from '@aws-sdk/util-dynamodb';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { startGateway } from '../../harness/gateway.ts';
import { client, post } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { closeReceivers, receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { compressDocument, decompressDocument, FORMAT } from '../../lambdas/store/document.ts';

/*
 * A sample holds both tables as a format wrote them, and what the API then answered. It is never regenerated once
 * released: a new format adds its own, with test/store/record-sample.ts. Its keys open nothing else, and its clock is in 2100 so that nothing in it expires.
 */
describe.each(Array.from({ length: FORMAT }, (_, index) => index + 1))('data stored in format %d', (format) => {
  const sample = JSON.parse(readFileSync(new URL(`../fixtures/stored/format-${format}.json`, import.meta.url), 'utf8'));
  const dataFolder = mkdtempSync(join(tmpdir(), 'tarishi-test-'));
  const at = {};

  beforeAll(async () => {
    writeFileSync(join(dataFolder, 'encryptionKey.secret'), sample.encryptionKey);
    at.gateway = await startGateway({
      dataFolder,
      clockOffsetMs: Date.parse(sample.time) - Date.now(),
      paused: ['sweeper'],
    });
    at.merchant = client(at.gateway.origin, sample.apiKey);
    for (const [TableName, items] of Object.entries(sample.tables)) {
      for (const { doc, ...rest } of items) {
        const Item = { ...marshall(rest), ...(doc && { doc: { B: Buffer.from(doc, 'base64') } }) };
        await at.gateway.clients.dynamodb.send(new PutItemCommand({ TableName, Item }));
      }
    }
  }, 120_000);

  afterAll(async () => {
    await closeReceivers();
    await at.gateway.stop();
    rmSync(dataFolder, { recursive: true });
  });

  it.each(Object.keys(sample.replies))('still gives all that it gave for %s', async (path) => {
    const expected = JSON.stringify(sample.replies[path]).replaceAll('ORIGIN', at.gateway.origin);
    expect(await at.merchant.ok('GET', path)).toMatchObject(JSON.parse(expected));
  });

  it('has its unfinished work finished, and its payments recognised', async () => {
    const { url, got } = await receiver();
    const { callback_url } = await at.merchant.ok('GET', '/apps/1');
    await at.merchant.ok('PATCH', '/webhooks/1', { callback_url: url });
    expect((await post(callback_url, c2b({ TransID: 'UAB0000ONE', BillRefNumber: 'ORD-1' }))).status).toBe(200);
    at.gateway.clock.advance(2 * 3_600_000);
    await at.gateway.invoke('sweeper');
    await eventually(async () => {
      expect(await at.merchant.list('/apps/1/callbacks?status=received')).toEqual([]);
      expect(got.map(({ json }) => json.data.transaction_id).sort()).toEqual(['UAB0000FAI', 'UAB0000NEW']);
    });
  });
});

it('refuses an item of a later format', () => {
  expect(() => decompressDocument(FORMAT + 1, compressDocument({}))).toThrow(`format ${FORMAT + 1}`);
});
