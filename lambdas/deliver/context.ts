import type { Delivery } from '../domain/delivery.ts';
import type { Enqueue } from '../queues/send.ts';
import type { WorkerContext } from '../queues/worker.ts';
import type { ResolveDestination } from './destination.ts';
import type { ReportHealth } from './health-updates.ts';
import type { RequestTurn } from './turns.ts';

/** What the delivery jobs of one batch share. */
export interface DeliveryContext extends WorkerContext {
  queue: 'delivery' | 'retry';
  reportHealth: ReportHealth;
  requestTurn: RequestTurn;
  resolveDestination: ResolveDestination;
  enqueue: Enqueue;
}

/**
 * The delivery as a step stored it. `handed over` means that another job is now responsible for it, and `stale` that
 * another worker changed it first.
 */
export type StepResult = Delivery | 'handed over' | 'stale';
