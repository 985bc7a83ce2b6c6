import { isIP } from 'node:net';
import { DAY, SECOND } from '../../lambdas/domain/time.ts';
import { VERSION } from '../../lib/version.ts';
import { isLoopback, sendRequest } from '../api/http.ts';
import { failed, type Outcome, ok, skipped, warning } from './findings.ts';

const CONNECT_TIMEOUT = 10 * SECOND;
/** ACM renews a certificate 45 days or more before it expires. */
const RENEWAL_OVERDUE = 21 * DAY;

const POINT_DNS = "Point the domain's DNS record at the stack's DomainTarget output";
const RENEW =
  "Renew it in ACM. One that ACM issued renews itself only while its validation record is in the domain's DNS";

const FIXES: readonly [code: RegExp, fix: string][] = [
  [/^(ENOTFOUND|EAI_AGAIN)$/, `${POINT_DNS}. With Route 53, check that the registrar uses the zone's name servers`],
  [/^CERT_HAS_EXPIRED$/, RENEW],
  [/ALTNAME/, `${POINT_DNS}, not at the API's own host, and use a certificate that covers the domain`],
  [/CERT|SIGNATURE/, 'Use a certificate from a public authority, such as ACM, with its whole chain'],
];

export const UNREACHABLE_FIX = `Check the URL against the stack's Url output. ${POINT_DNS}`;

async function certificateExpiry({ hostname, port }: URL): Promise<number> {
  const { connect } = await import('node:tls');
  const host = hostname.replace(/^\[|\]$/g, '');
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port: Number(port || 443), servername: isIP(host) ? undefined : host }, () => {
      resolve(Date.parse(socket.getPeerCertificate().valid_to));
      socket.destroy();
    });
    socket.setTimeout(CONNECT_TIMEOUT, () => socket.destroy(new Error('the connection timed out')));
    socket.on('error', reject);
  });
}

/** Resolves the host and makes a TLS handshake, as a provider would. */
export async function checkCertificate(url: URL): Promise<Outcome> {
  if (url.protocol === 'http:') {
    return isLoopback(url)
      ? skipped('A local gateway has none')
      : failed(`${url.origin} is not HTTPS`, "Use the stack's Url output, which starts with https://");
  }
  try {
    const expiresAt = await certificateExpiry(url);
    const detail = `The certificate of ${url.hostname} is valid until ${new Date(expiresAt).toISOString().slice(0, 10)}`;
    return expiresAt - Date.now() < RENEWAL_OVERDUE ? warning(detail, RENEW) : ok(detail);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const [, fix = UNREACHABLE_FIX] = FIXES.find(([pattern]) => pattern.test(code)) ?? [];
    return failed(`No secure connection to ${url.host}: ${message || code}`, fix);
  }
}

function parseHealth(text: string): { status?: string; version?: string } {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

export async function checkHealth({ origin }: URL): Promise<Outcome> {
  const reply = await sendRequest(new URL(`${origin}/health`), { method: 'GET', headers: {}, maxBytes: 4096 });
  const { status, version } = parseHealth(reply.text);
  if (reply.status >= 500 || reply.status === 429) {
    const fix = "Read the query function's log. If it is empty, check the account's Lambda concurrency quota";
    return failed(`${origin}/health answered ${reply.status}`, fix);
  }
  if (status !== 'ok') return failed(`${origin} answered ${reply.status}, and not as Tarishi does`, UNREACHABLE_FIX);
  if (!version) return failed(`${origin} runs a release from before this command`, 'Upgrade it with "cdk deploy"');
  const detail = `${origin} runs Tarishi ${version}`;
  return version === VERSION
    ? ok(detail)
    : warning(`${detail}, and this command is ${VERSION}`, 'Deploy this version, or use the command of that one');
}

/** `urlWarnings` are those of a new M-Pesa app, which are all about what Daraja refuses in a URL. */
export function checkDomain(url: URL, urlWarnings: readonly string[], hasMpesaApp: boolean): Outcome {
  if (isLoopback(url)) return skipped('A local gateway has none');
  if (urlWarnings.length === 0) return ok(`Providers are given ${url.origin}`);
  const fix = 'In tarishi.json, set domain to a host name that Daraja accepts, and run "cdk deploy"';
  return (hasMpesaApp ? failed : warning)(urlWarnings.join(' '), fix);
}
