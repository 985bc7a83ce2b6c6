import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { unescape as decodeLeniently } from 'node:querystring';
import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { ACCOUNT_ID } from '../account.ts';
import type { RouteMatch } from './routing.ts';

/** Only these arrive as text. Forms, and bodies with no content type, arrive as base64. */
const TEXT_TYPES = /^(text\/|application\/(json|xml|javascript)\s*(;|$))/i;

/** Despite its name, an HTTP API's `rawPath` is decoded, and is cut off at a `?` that the decoding reveals. */
export function splitTarget(target = '/'): { rawPath: string; rawQueryString: string } {
  const [path = '', ...query] = target.split('?');
  return { rawPath: decodeLeniently(path).replace(/\?.*/s, ''), rawQueryString: query.join('?') };
}

function joinRepeated(pairs: Iterable<readonly [string, string]>): Record<string, string> {
  const joined = new Map<string, string>();
  for (const [name, value] of pairs) joined.set(name, joined.has(name) ? `${joined.get(name)},${value}` : value);
  return Object.fromEntries(joined);
}

/** A request in API Gateway's payload format 2.0. */
export function httpEvent(
  request: IncomingMessage,
  body: Buffer,
  match: RouteMatch,
  now: number,
): APIGatewayProxyEventV2 {
  const { rawPath, rawQueryString } = splitTarget(request.url);
  const { cookie, ...otherHeaders } = request.headersDistinct;
  const headers = Object.fromEntries(
    Object.entries(otherHeaders).map(([name, values = []]) => [name, values.join(',')]),
  );
  // What AWS does with other encodings under a text type is not documented. Here, no byte of a callback is lost.
  const isBase64Encoded = body.length > 0 && !(TEXT_TYPES.test(headers['content-type'] ?? '') && isUtf8(body));
  const domainName = headers.host ?? '';
  return {
    version: '2.0',
    routeKey: match.route.key,
    rawPath,
    rawQueryString,
    cookies: cookie?.flatMap((line) => line.split(/;\s*/)),
    headers,
    queryStringParameters: rawQueryString ? joinRepeated(new URLSearchParams(rawQueryString)) : undefined,
    pathParameters: match.pathParameters,
    requestContext: {
      accountId: ACCOUNT_ID,
      apiId: 'local',
      domainName,
      domainPrefix: domainName.split('.')[0] ?? '',
      http: {
        method: request.method ?? 'GET',
        path: rawPath,
        protocol: `HTTP/${request.httpVersion}`,
        sourceIp: request.socket.remoteAddress ?? '',
        userAgent: headers['user-agent'] ?? '',
      },
      requestId: randomUUID(),
      routeKey: match.route.key,
      stage: '$default',
      time: new Date(now).toUTCString().replace(/^\w+, (\d+) (\w+) (\d+) (\S+) GMT$/, '$1/$2/$3:$4 +0000'),
      timeEpoch: now,
    },
    body: body.length > 0 ? body.toString(isBase64Encoded ? 'base64' : 'utf8') : undefined,
    isBase64Encoded,
  };
}
