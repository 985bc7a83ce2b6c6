import type { Command } from 'commander';
import { Gateway, type GatewayOptions } from './api/client.ts';
import type { Callback, Delivery, DeliveryDetail } from './api/resources.ts';
import { CommandError } from './errors.ts';
import { gatewayCommand } from './options.ts';
import { printJson, printNote, printRow } from './output.ts';
import { noWaitOption, timeoutOption, type WaitOptions, waitFor } from './waiting.ts';

type ReplayOptions = GatewayOptions & WaitOptions;

interface Replayed {
  result: Delivery | Callback;
  summary: string;
  isGood: boolean;
}

const isAtRest = ({ status }: Delivery): boolean => status !== 'pending' && status !== 'retrying';

/** Waits until an attempt after the first `earlier` has its result, or the delivery ends without one. */
export const nextAttempt = (gateway: Gateway, id: string, earlier: number, seconds: number): Promise<DeliveryDetail> =>
  waitFor(`delivery ${id}`, seconds, async () => {
    const delivery = await gateway.get<DeliveryDetail>(`/deliveries/${id}`);
    const isOver = isAtRest(delivery) && (delivery.attempt_count > earlier || delivery.status === 'abandoned');
    return isOver ? delivery : undefined;
  });

export function describeAttempt({ status, attempts, reason }: DeliveryDetail): string {
  const last = attempts.at(-1);
  const answer = last?.status_code ? `answered ${last.status_code} in ${last.duration_ms} ms` : last?.error;
  if (status === 'success') return `delivered: ${answer}`;
  return `not delivered: ${[answer, last?.response_body?.slice(0, 200), reason].filter(Boolean).join('; ')}`;
}

export const isRead = ({ status }: Callback): boolean => status === 'processed' || status === 'ignored';

async function replayDelivery(gateway: Gateway, id: string, { wait, timeout }: ReplayOptions): Promise<Replayed> {
  const accepted = await gateway.call<Delivery>('POST', `/deliveries/${id}/replay`);
  if (!wait) return { result: accepted, summary: 'accepted', isGood: true };
  const result = await nextAttempt(gateway, id, accepted.attempt_count, timeout);
  return { result, summary: describeAttempt(result), isGood: result.status === 'success' };
}

async function reprocessCallback(gateway: Gateway, id: string, { wait, timeout }: ReplayOptions): Promise<Replayed> {
  const accepted = await gateway.call<Callback>('POST', `/callbacks/${id}/reprocess`);
  if (!wait) return { result: accepted, summary: 'accepted', isGood: true };
  const result = await waitFor(`callback ${id}`, timeout, async () => {
    const callback = await gateway.get<Callback>(`/callbacks/${id}`);
    return callback.status === 'received' ? undefined : callback;
  });
  return { result, summary: [result.status, result.reason].filter(Boolean).join(': '), isGood: isRead(result) };
}

export const isLogId = (text: string): boolean => /^(dlv|cb)_\w+$/.test(text);

async function replay(ids: string[], options: ReplayOptions): Promise<void> {
  const wrong = ids.find((id) => !isLogId(id));
  if (wrong !== undefined) throw new CommandError(`"${wrong}" is not the id of a delivery (dlv_) or callback (cb_)`);
  const gateway = new Gateway(options);
  const results: object[] = [];
  for (const id of new Set(ids)) {
    try {
      const { result, summary, isGood } = await (id.startsWith('cb_') ? reprocessCallback : replayDelivery)(
        gateway,
        id,
        options,
      );
      results.push(result);
      if (!options.json) printRow([id, summary]);
      if (!isGood) process.exitCode = 1;
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      results.push({ id, error: error.message });
      printNote(`error: ${id}: ${error.message}`);
      process.exitCode = 1;
    }
  }
  if (options.json) printJson(results);
}

export const replayCommand = (): Command =>
  gatewayCommand('replay', 'send deliveries again, or read callbacks again, and show the result')
    .argument('<id...>', 'ids from "tarishi logs"')
    .addOption(noWaitOption())
    .addOption(timeoutOption(90))
    .action(replay);
