// fauxqs's queues, without its web server: that listens on all interfaces, hides the store and is slow to load. The
// modules used here are not among the package's exports, which is why package.json pins its version.
import { readdirSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import type { DatabaseSync } from 'node:sqlite';
import { type AwsAnswer, awsError, type WireJson } from '../services/aws-call.ts';

interface Persistence {
  readonly db: DatabaseSync;
  loadSqsQueues(store: unknown): void;
  updateMessageReady(messageId: string): void;
  close(): void;
}

interface StoredQueue {
  persistence: Persistence;
  readonly inflightMessages: Map<string, unknown>;
  changeVisibility(receiptHandle: string, seconds: number): void;
}

type Request = Pick<IncomingMessage, 'headers'>;

export interface Queues {
  /** Performs one SQS operation, such as `SendMessage`. fauxqs reads the host and the region from `request`. */
  answer(operation: string, input: WireJson, request: Request): Promise<AwsAnswer>;
  close(): void;
}

const MAX_DELAY_SECONDS = 900;

const internalUrl = (path: string): URL => new URL(path, import.meta.resolve('fauxqs'));
const { SqsStore } = await import(internalUrl('sqs/sqsStore.js').href);
const { PersistenceManager } = await import(internalUrl('persistence.js').href);
const { INVALID_MESSAGE_BODY_CHAR } = await import(internalUrl('sqs/sqsTypes.js').href);
const { SqsError } = await import(internalUrl('common/errors.js').href);

// SQS accepts characters beyond U+FFFF, such as an emoji in a payer's reference. fauxqs refuses them.
INVALID_MESSAGE_BODY_CHAR.test = (body: string): boolean =>
  /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u.test(body);

/** fauxqs accepts any delay, where SQS refuses one that is fractional or out of range. */
function checkDelays(input: WireJson): void {
  for (const { DelaySeconds: delay = 0 } of input.Entries ?? [input]) {
    if (Number.isInteger(delay) && delay >= 0 && delay <= MAX_DELAY_SECONDS) continue;
    const message = `DelaySeconds must be a whole number from 0 to ${MAX_DELAY_SECONDS}, not ${delay}`;
    throw new SqsError('InvalidParameterValue', message);
  }
}

function openPersistence(folder: string): Persistence {
  const persistence: Persistence = new PersistenceManager(folder);
  // As durable as the tables: a write survives the process being killed, without waiting for the disk.
  persistence.db.exec('PRAGMA synchronous = NORMAL');
  // fauxqs's own statement breaks a NOT NULL constraint, which fails every visibility timeout of 0.
  const release = persistence.db.prepare('UPDATE sqs_messages SET receipt_handle = NULL WHERE message_id = ?');
  persistence.updateMessageReady = (messageId) => void release.run(messageId);
  return persistence;
}

type Action = (input: WireJson, store: unknown, request: Request) => Promise<WireJson> | WireJson;

/** fauxqs has one module for each operation. They are keyed here by the operation's name in the SQS API. */
async function loadActions(): Promise<Map<string, Action>> {
  const files = readdirSync(internalUrl('sqs/actions')).filter((file) => file.endsWith('.js'));
  const modules = await Promise.all(files.map((file) => import(internalUrl(`sqs/actions/${file}`).href)));
  const exported = modules.flatMap((module) => Object.entries<Action>(module));
  return new Map(exported.map(([name, action]) => [name.charAt(0).toUpperCase() + name.slice(1), action]));
}

/** Opens the queues stored in `folder`, or an empty store. */
export async function openQueues(folder: string): Promise<Queues> {
  const actions = await loadActions();
  const persistence = openPersistence(folder);
  const store = new SqsStore();
  persistence.loadSqsQueues(store);
  store.persistence = persistence;
  for (const queue of store.allQueues() as Iterable<StoredQueue>) {
    queue.persistence = persistence;
    // The workers that held these messages ended with the last run, so there is no visibility timeout to wait for.
    for (const receiptHandle of [...queue.inflightMessages.keys()]) queue.changeVisibility(receiptHandle, 0);
  }

  return {
    async answer(operation, input, request): Promise<AwsAnswer> {
      const action = actions.get(operation);
      if (!action) return awsError('InvalidAction', 400, `SQS has no operation called ${operation}`);
      try {
        checkDelays(input);
        return { status: 200, body: (await action(input, store, request)) ?? {} };
      } catch (error) {
        if (!(error instanceof SqsError)) throw error;
        const refusal = error as { statusCode: number; toJSON(): WireJson };
        return { status: refusal.statusCode, body: refusal.toJSON() };
      }
    },
    close(): void {
      store.shutdown();
      persistence.close();
    },
  };
}
