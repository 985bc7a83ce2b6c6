import type { TestApp } from '../../harness/merchant.ts';
import type { Fault } from './injection.ts';
import { type Endpoint, endpoint, type Rig } from './rig.ts';

/** One app, through which any number of trials go. Whatever belongs to a trial holds that trial's `id`. */
export interface Stage {
  app: TestApp;
  /** Each must accept the path's events. */
  endpoints: Endpoint[];
  /** Leads up to the path, with no fault. */
  prepare?(id: string): Promise<unknown>;
  /** The path itself. */
  act(id: string): Promise<unknown>;
  check?(id: string, deliveries: { status: string; reason: string }[], point: string): unknown;
}

export interface Path {
  name: string;
  /** Which of its calls get faults. The others are those of an earlier path. */
  calls: RegExp;
  /** Whether a worker fetches from its queue in every run. */
  fetches?: true;
  records: object[];
  events: string[];
  /** Events that a delay may overtake, or cause. */
  perhaps?: string[];
  open(rig: Rig, fault?: Fault): Promise<Stage>;
}

export const COMPLETED = { status: 'STATUS_COMPLETED' };
export const ONE_PAYMENT = { records: [COMPLETED], events: ['payment.completed'] };
export const onlyFor = (id: string) => ({ field: 'reference', comparator: 'equals', keyword: id });

/** As a merchant's client does, asks again after a 500. */
export async function insist({ merchant, pump }: Rig, path: string, body?: object, key?: string) {
  const request = ['POST', path, body, key ? { 'idempotency-key': key } : {}] as const;
  const first = await merchant.call(...request);
  const reply = first.status < 300 ? first.json : await merchant.ok(...request);
  await pump.drain();
  return reply;
}

/** An app with one webhook, and a way to send it a callback and run what follows. */
export async function shop({ merchant, pump }: Rig, hook = {}, answer?: (tries: number) => number, ...app: unknown[]) {
  const made = await merchant.app(...app);
  const send = async (body: unknown, action?: string) => {
    await made.send(body, action);
    await pump.drain();
  };
  return { app: made, endpoints: [await endpoint(made, hook, answer)], send };
}
