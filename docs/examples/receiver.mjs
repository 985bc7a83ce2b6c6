// WEBHOOK_SECRET=whsec_... node receiver.mjs
import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';

const { WEBHOOK_SECRET = '', PORT = '3000', INBOX = 'inbox', PAID = 'paid' } = process.env;
const KEY = Buffer.from(WEBHOOK_SECRET.replace(/^whsec_/, ''), 'base64');
const MAX_BYTES = 1_000_000;

// With the tarishi package installed, constructEvent from 'tarishi/verify' does this for every format.
function isAuthentic(body, headers) {
  const { 'webhook-id': id, 'webhook-timestamp': sentAt, 'webhook-signature': signatures = '' } = headers;
  if (!(Math.abs(Date.now() / 1000 - Number(sentAt)) <= 300)) return false;
  const digest = createHmac('sha256', KEY).update(`${id}.${sentAt}.`).update(body).digest('base64');
  const expected = Buffer.from(`v1,${digest}`);
  // There are two signatures while a secret is being rotated.
  return signatures
    .split(' ')
    .map((signature) => Buffer.from(signature))
    .some((signature) => signature.length === expected.length && timingSafeEqual(signature, expected));
}

// A repeated event has the same id, so it overwrites its own file. In a database, make the id a unique key.
async function store(folder, id, body) {
  await mkdir(folder, { recursive: true });
  const draft = `${folder}/.${randomUUID()}`;
  await writeFile(draft, body, { flush: true });
  await rename(draft, `${folder}/${encodeURIComponent(id)}.json`);
}

async function receive(request) {
  if (!(Number(request.headers['content-length']) <= MAX_BYTES)) return 413;
  const body = Buffer.concat(await request.toArray());
  if (!isAuthentic(body, request.headers)) return 401;
  if (request.headers['tarishi-test'] === 'true') return 204;
  const event = JSON.parse(body);
  await store(INBOX, event.id, body);
  // Hand over goods on payment.matched. payment.completed also comes when a payer sends the wrong amount.
  if (event.type === 'payment.matched') await store(PAID, event.data.expected_payment_id, body);
  return 204;
}

if (KEY.length === 0) throw new Error('Set WEBHOOK_SECRET');
const server = createServer(async (request, response) => {
  const status = await receive(request).catch((error) => {
    console.error(error.message);
    return 500;
  });
  response.writeHead(status).end();
});
server.listen(Number(PORT), '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
