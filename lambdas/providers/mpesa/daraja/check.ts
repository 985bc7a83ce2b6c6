import { SECOND } from '../../../domain/time.ts';
import type { DarajaAccount } from './account.ts';
import type { FailureCause } from './replies.ts';
import { PENDING_ERRORS, sendQuery } from './stk.ts';
import { accessToken } from './token.ts';

export interface CredentialsCheck {
  /** `unknown` if Daraja gave no answer that settles it. */
  status: 'accepted' | 'refused' | 'unknown';
  reason: string | null;
}

const NO_SUCH_PUSH = 'ws_CO_000000000000000000';
const LONGEST_WAIT_FOR_TOKEN = 5 * SECOND;
const WRONG_SETTINGS: readonly FailureCause[] = ['credentials', 'token', 'product', 'passkey', 'shortcode'];

/**
 * Tries the settings without prompting anybody or registering anything. With a passkey, it asks about a push that
 * does not exist. Without one, only the consumer key and secret can be tried.
 */
export async function checkCredentials(account: DarajaAccount): Promise<CredentialsCheck> {
  const deadline = performance.now() + LONGEST_WAIT_FOR_TOKEN;
  const reply = account.passkey
    ? await sendQuery(account, NO_SUCH_PUSH)
    : await accessToken(account, () => performance.now() < deadline);
  if (reply.ok || PENDING_ERRORS.test(reply.reason)) return { status: 'accepted', reason: null };
  return { status: WRONG_SETTINGS.includes(reply.cause) ? 'refused' : 'unknown', reason: reply.reason };
}
