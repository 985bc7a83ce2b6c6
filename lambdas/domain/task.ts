import type { Event } from './event.ts';
import type { Recovery } from './recovery.ts';

interface TaskBase {
  id: string;
  appId: number;
  createdAt: number;
  done: boolean;
}

export type RecoveryTask = TaskBase & Recovery & { kind: 'recover' };

/** Work that the API has accepted and the matcher does. It is kept afterwards, to recognise a repeated request. */
export type Task = RecoveryTask | (TaskBase & { kind: 'publish'; event: Event; requestDigest: string });
