import { setTimeout as sleep } from 'node:timers/promises';
import { type AwsCall, awsError, type Gateway, type Interceptor } from '../../harness/gateway.ts';
import { chance, pick } from './random.ts';

const CALL_FAULT_RATE = 0.02;
/** Of the calls that meet a fault, those that meet it on each of the SDK's tries. */
const STUBBORN_SHARE = 0.3;
const CALL_FAULTS = ['call refused', 'call throttled', 'answer lost', 'call made twice'] as const;
const UPSETS = [
  'ipn killed',
  'matcher killed',
  'delivery killed',
  'sweeper killed',
  'manage killed',
  'DynamoDB down',
  'SQS down',
  'queues purged',
  'schedules lost',
  'schedules fired twice',
] as const;
const OUTAGE_MS = 1500;

/**
 * The faults of a soak. The seed decides which call, by its number, meets which fault, and the order of the upsets.
 * Which work those calls belong to is up to the threads, so two runs with one seed are alike but not the same.
 */
export class Chaos {
  readonly counts = new Map<string, number>();
  readonly #gateway: Gateway;
  readonly #seed: number;
  readonly #stubborn = new Map<string, { fault: (typeof CALL_FAULTS)[number]; triesLeft: number }>();
  #calls = 0;
  #upsets = 0;
  #down: string | undefined;

  constructor(gateway: Gateway, seed: number) {
    this.#gateway = gateway;
    this.#seed = seed;
  }

  readonly interceptor: Interceptor = async (call, proceed) => {
    if (call.service === this.#down) return awsError('ServiceUnavailable', 503);
    const fault = this.#faultFor(call);
    if (fault === 'call refused') return awsError('InternalServerError', 500);
    if (fault === 'call throttled') return awsError('ThrottlingException');
    if (fault === 'call made twice') await proceed();
    const answer = await proceed();
    return fault === 'answer lost' ? 'drop' : answer;
  };

  /** The next upset. Every kind comes once before any comes again. */
  async upset(): Promise<void> {
    const round = Math.floor(this.#upsets / UPSETS.length);
    const order = UPSETS.toSorted((a, b) => chance(this.#seed, round, a) - chance(this.#seed, round, b));
    const upset = order[this.#upsets++ % UPSETS.length] as (typeof UPSETS)[number];
    this.#count(upset);
    await this.#cause(upset);
  }

  async #cause(upset: (typeof UPSETS)[number]): Promise<unknown> {
    const { kill, invoke, purge, schedules } = this.#gateway;
    switch (upset) {
      case 'ipn killed':
        return kill('ipn');
      case 'matcher killed':
        return kill('matcher');
      case 'delivery killed':
        return kill('delivery');
      case 'manage killed':
        return kill('manage');
      case 'sweeper killed':
        return Promise.allSettled([invoke('sweeper'), sleep(300).then(() => kill('sweeper'))]);
      case 'DynamoDB down':
      case 'SQS down':
        this.#down = upset === 'SQS down' ? 'sqs' : 'dynamodb';
        await sleep(OUTAGE_MS);
        this.#down = undefined;
        return;
      // Not the match queue: it may hold the only copy of a callback that the table refused.
      case 'queues purged':
        return Promise.all([purge('delivery'), purge('retry')]);
      case 'schedules lost':
        return schedules.list().map((schedule) => schedules.delete(schedule));
      case 'schedules fired twice':
        return Promise.all(schedules.list().map((schedule) => schedules.fire(schedule)));
    }
  }

  #faultFor(call: AwsCall): (typeof CALL_FAULTS)[number] | undefined {
    const request = JSON.stringify(call);
    const repeated = this.#stubborn.get(request);
    if (repeated) {
      if (--repeated.triesLeft === 0) this.#stubborn.delete(request);
      return repeated.fault;
    }
    const roll = (about: string): number => chance(this.#seed, about, this.#calls);
    this.#calls++;
    if (roll('whether') >= CALL_FAULT_RATE) return undefined;
    const fault = pick(CALL_FAULTS, roll('which'));
    if (fault !== 'call made twice' && roll('stubborn') < STUBBORN_SHARE)
      this.#stubborn.set(request, { fault, triesLeft: 2 });
    this.#count(fault);
    return fault;
  }

  #count(fault: string): void {
    this.counts.set(fault, (this.counts.get(fault) ?? 0) + 1);
  }
}
