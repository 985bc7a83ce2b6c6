import { environment } from '../platform/environment.ts';
import type { HttpEvent, HttpReply } from '../platform/replies.ts';
import { dashboardFile } from './dashboard.ts';
import { API_PREFIX, jsonReply } from './router.ts';

/** What is served without a key. Undefined for any other request. */
export async function publicPage({ rawPath, headers, requestContext }: HttpEvent): Promise<HttpReply | undefined> {
  if (!['GET', 'HEAD'].includes(requestContext.http.method)) return undefined;
  const path = rawPath.replace(/\/+$/, '');
  if (path === '/health') return jsonReply(200, { status: 'ok', version: environment('TARISHI_VERSION') });
  if (path === `${API_PREFIX}/openapi.json` || path === '/openapi.json') {
    const { openApiDocument } = await import('./openapi.ts');
    return jsonReply(200, openApiDocument(environment('PUBLIC_ORIGIN')));
  }
  return dashboardFile(path, headers);
}
