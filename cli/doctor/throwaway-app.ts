import { randomHex } from '../../lambdas/domain/ids.ts';
import { HOUR } from '../../lambdas/domain/time.ts';
import { messageOf } from '../../local/errors.ts';
import { ApiError, type Gateway, isTemporaryError } from '../api/client.ts';
import type { App } from '../api/resources.ts';
import { waitFor } from '../waiting.ts';
import { failed, type Outcome, ok } from './findings.ts';

export interface DoctorApp extends App {
  callback_url: string;
  validation_url: string;
  created_at: string;
}

/** The throwaway app rejects validation requests for less than this. */
export const MIN_AMOUNT = 10;
const DELETION_SECONDS = 10;

export const isThrowaway = ({ name }: App): boolean => /^tarishi doctor [0-9a-f]{12}$/.test(name);

export const createThrowawayApp = (gateway: Gateway): Promise<DoctorApp> =>
  gateway.call('POST', '/apps', {
    name: `tarishi doctor ${randomHex(6)}`,
    provider: 'mpesa',
    settings: { validation: { min_amount: MIN_AMOUNT } },
  });

async function deleteApp(gateway: Gateway, id: number): Promise<true> {
  try {
    await gateway.call('DELETE', `/apps/${id}`);
  } catch (error) {
    if (isTemporaryError(error) || !(error instanceof ApiError && error.status === 404)) throw error;
  }
  return true;
}

/** Also deletes the apps of earlier runs that were killed. A younger one may belong to a run that is under way. */
export async function cleanUp(gateway: Gateway, own: DoctorApp, listed: readonly DoctorApp[]): Promise<Outcome> {
  const isStale = (app: DoctorApp): boolean => Date.parse(app.created_at) < Date.parse(own.created_at) - HOUR;
  const ids = [own, ...listed.filter((app) => isThrowaway(app) && isStale(app))].map(({ id }) => id);
  for (const id of ids) {
    try {
      await waitFor(`app ${id} to be deleted`, DELETION_SECONDS, () => deleteApp(gateway, id));
    } catch (error) {
      return failed(messageOf(error), `Delete the throwaway app with "tarishi apps delete ${id}"`);
    }
  }
  return ok(`Deleted the throwaway app${ids.length > 1 ? 's' : ''} ${ids.join(', ')}`);
}
