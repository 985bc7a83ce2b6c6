import { createCipheriv, createDecipheriv, hash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Sealed } from '../domain/sealed.ts';
import { cachedSecret } from './secrets.ts';

const VERSION = '1.';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

const key = async (): Promise<Buffer> => hash('sha256', await cachedSecret('ENCRYPTION_KEY_ARN'), 'buffer');

/** The item that a secret belongs to. It is part of the encryption, so a secret copied to another item does not decrypt. */
export type Owner = `${'account' | 'app' | 'webhook' | 'payment' | 'daraja'}/${string | number}`;

export async function seal<Value>(value: Value, owner: Owner): Promise<Sealed<Value>> {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv('aes-256-gcm', await key(), nonce).setAAD(Buffer.from(owner));
  const encrypted = Buffer.concat([cipher.update(JSON.stringify(value)), cipher.final()]);
  return (VERSION + Buffer.concat([nonce, cipher.getAuthTag(), encrypted]).toString('base64')) as Sealed<Value>;
}

export async function unseal<Value>(sealed: Sealed<Value>, owner: Owner): Promise<Value> {
  if (!sealed.startsWith(VERSION)) throw new Error(`A secret of ${owner} was encrypted by a later release`);
  const bytes = Buffer.from(sealed.slice(VERSION.length), 'base64');
  const decipher = createDecipheriv('aes-256-gcm', await key(), bytes.subarray(0, NONCE_BYTES));
  decipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
  const text = Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]);
  return JSON.parse(text.toString());
}

/** Tokens and keys are long and random, so a fast hash is enough to store them by. */
export const hashToken = (token: string): string => hash('sha256', token, 'base64url').slice(0, 24);

export const isSameHash = (first: string, second: string): boolean =>
  first.length === second.length && timingSafeEqual(Buffer.from(first), Buffer.from(second));
