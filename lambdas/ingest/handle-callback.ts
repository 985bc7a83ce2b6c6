import type { Callback } from '../domain/callback.ts';
import { SECOND } from '../domain/time.ts';
import { awaitAll, withTimeout } from '../platform/async.ts';
import { logError, logWarning } from '../platform/logger.ts';
import { recordMetric } from '../platform/metrics.ts';
import { errorReply, type HttpEvent, type HttpReply } from '../platform/replies.ts';
import { EMPTY_REPLY, type Intake, type Reply } from '../providers/intake.ts';
import { intakeOf } from '../providers/registry/intakes.ts';
import { inboundOf } from '../providers/stored.ts';
import { enqueue } from '../queues/send.ts';
import { redactCredentials } from '../reading/credentials.ts';
import { storeCallback } from '../store/callbacks.ts';
import { embedItem, encodeItem } from '../store/collection.ts';
import { lookUpApp } from './apps.ts';
import { findOriginProblem } from './origin.ts';
import { rejectCallback } from './rejection.ts';
import { parseCallbackRequest, UNKNOWN_APP } from './request.ts';
import { guessSender } from './sender.ts';
import { isValidation } from './validation-urls.ts';

const STORE_TIMEOUT = 8 * SECOND;
/** Once the table or the queue has the callback, the reply waits only this long for the other. */
const SECOND_COPY_TIMEOUT = SECOND;
const CHECK_TIMEOUT = 2 * SECOND;

/** Answers a request to a provider route. */
export async function handleCallback(event: HttpEvent): Promise<HttpReply> {
  const parsed = parseCallbackRequest(event, Date.now());
  if ('refusal' in parsed) return parsed.refusal;

  const { app, upToDate } = await lookUpApp(parsed.callback.appId);
  if (upToDate && (!app || intakeOf(app).route !== parsed.callback.route)) return UNKNOWN_APP;
  const sender = app ?? guessSender(parsed.callback);
  const intake = sender && intakeOf(sender);
  const callback = withoutCredentials(parsed.callback, intake);

  // If the origin cannot be checked now, the callback is stored and the matcher checks it. The provider may not resend.
  let originChecked = false;
  if (app && upToDate) {
    try {
      const reason = await withTimeout(CHECK_TIMEOUT, findOriginProblem(app, callback));
      if (reason) return await rejectCallback(app, callback, reason);
      originChecked = true;
    } catch (error) {
      logWarning('The origin of a callback will be checked later', error, { callback: callback.id });
    }
  }

  if (isValidation(callback, intake)) {
    const { answerValidation } = await import('./validate.ts');
    return okReply(await answerValidation(app, sender, { ...callback, originChecked }));
  }
  if (!(await storeAndEnqueue({ ...callback, originChecked }))) {
    return errorReply(503, 'unavailable', 'The callback could not be stored. Send it again');
  }
  return okReply(intake?.acknowledge(inboundOf(callback)) ?? EMPTY_REPLY);
}

/** A signature or a postback covers the exact bytes, so such a callback is redacted only when it is shown. */
function withoutCredentials(callback: Callback, intake: Intake | undefined): Callback {
  const isSigned = Object.keys(callback.headers).length > 0;
  const mayBePostedBack = intake ? intake.postsBodyBack : callback.tokenHash === null;
  // The text of an SMS is the sender's own, whatever it looks like.
  if (isSigned || mayBePostedBack || callback.route === 'sms') return callback;
  return { ...callback, bytes: redactCredentials(callback.bytes), url: redactCredentials(callback.url) };
}

const okReply = ({ contentType, body }: Reply): HttpReply => ({
  statusCode: 200,
  headers: { 'content-type': contentType },
  body,
});

/** Writes to the table and the queue in parallel. Returns false only if both fail, since either copy is enough. */
async function storeAndEnqueue(callback: Callback): Promise<boolean> {
  const item = encodeItem(callback);
  const job = { kind: 'callback', id: callback.id, embedded: embedItem(item) } as const;
  const copies = [storeCallback(item), enqueue('match', { job, appId: callback.appId })];
  try {
    await withTimeout(STORE_TIMEOUT, Promise.any(copies));
  } catch (error) {
    const cause = error instanceof AggregateError ? error.errors.join('; ') : error;
    logError('Neither the table nor the queue took a callback', cause, { callback: callback.id });
    recordMetric('CallbacksRefused');
    return false;
  }
  await withTimeout(SECOND_COPY_TIMEOUT, awaitAll(copies)).catch((error) => {
    logWarning('Only one of the table and the queue took a callback', error, { callback: callback.id });
    recordMetric('CallbacksDegraded');
  });
  return true;
}
