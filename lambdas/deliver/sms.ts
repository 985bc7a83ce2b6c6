import type { App } from '../domain/app.ts';
import type { Delivery } from '../domain/delivery.ts';
import { isResponse } from '../domain/http.ts';
import { mergeMessageWithoutEvents } from '../domain/message-history.ts';
import type { MessageReport } from '../domain/report.ts';
import { eventField } from '../domain/rules.ts';
import { fillTemplate } from '../domain/template.ts';
import { environment } from '../platform/environment.ts';
import { logWarning } from '../platform/logger.ts';
import { pathsOfKind } from '../providers/profile.ts';
import { driverOf } from '../providers/registry/drivers.ts';
import { profileOf } from '../providers/registry/profiles.ts';
import { settingAt } from '../providers/setting-paths.ts';
import { settingsOf } from '../providers/stored.ts';
import { autoResponses, getApp } from '../store/apps.ts';
import { nextRecordId } from '../store/counters.ts';
import { changeMessage } from '../store/messages.ts';
import type { ResolveDestination } from './destination.ts';

/** A receipt that comes hours late confuses more than it helps. */
const RETRY_DELAYS = [5, 60, 300, 1800];

/** An auto-response's carrier. A phone cannot drop a repeated text, so one that may have been sent is not retried. */
export async function smsDestination({ appId, event }: Delivery, id: number): ReturnType<ResolveDestination> {
  const response = await autoResponses.get({ appId, id });
  if (!response) return { gone: 'The auto-response was deleted' };
  const app = await getApp(response.smsAppId);
  const carrier = app && driverOf(app).sms;
  if (!app || !carrier) return { gone: 'The SMS app was deleted' };
  const settings = await settingsOf(app);
  const missing = carrier.missing(settings);
  if (missing.length > 0) return { gone: `The SMS app cannot send without the settings ${missing.join(', ')}` };

  const sms = {
    to: `+${eventField(event, 'phone')}`,
    text: fillTemplate(response.template, event),
    statusUrl: `${environment('PUBLIC_ORIGIN')}/api/sms/${app.id}/callback`,
  };
  const request = carrier.request(sms, settings);
  const credentials = pathsOfKind(profileOf(app), 'secret').flatMap(
    (path) => settingAt(settings, path)?.toString() ?? [],
  );
  return {
    endpoint: `app/${app.id}`,
    policy: { retryDelays: RETRY_DELAYS },
    repeatable: false,
    prepare: () => ({
      request: { ...request, body: request.body?.toString() ?? '' },
      shownUrl: request.url,
      secretHeaders: carrier.secretHeaders,
      secrets: credentials,
    }),
    async interpret(outcome) {
      if (!isResponse(outcome)) return { outcome, final: outcome.mayHaveArrived };
      const result = carrier.result(outcome, sms, settings);
      if (!result.sent) return { outcome: { error: result.reason, mayHaveArrived: true }, final: !result.retry };
      if (result.report) await logMessage(app, result.report);
      return { outcome, final: true };
    },
  };
}

async function logMessage(app: App, report: MessageReport): Promise<void> {
  try {
    const now = Date.now();
    const step = { appId: app.id, by: 'sent', now, recheckSince: now, recordId: await nextRecordId(), reportedAt: now };
    // Only the carrier's delivery report moves the status, and raises the event for it.
    await changeMessage(app.id, report.messageId, (known) =>
      mergeMessageWithoutEvents(known, { ...report, status: 'pending' }, step),
    );
  } catch (error) {
    logWarning('A text was sent, but not added to the message log', error, { app: app.id });
  }
}
