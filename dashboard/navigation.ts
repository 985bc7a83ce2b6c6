import { useEffect, useState } from 'preact/hooks';
import { type Query, withQuery } from './api/client.ts';
import type { Message, Transaction } from './api/types.ts';

/** The path and query are kept in the URL's fragment, so that receipts and references reach no server's log. */
export interface PageLocation {
  path: string;
  query: Record<string, string>;
}

export interface PageProps {
  /** The values of the route's wildcards. */
  params: string[];
  query: Record<string, string>;
}

export const link = (path: string, query?: Query): string => `#${withQuery(path, query)}`;

export const storyLink = ({ app_id, transaction_id }: Pick<Transaction, 'app_id' | 'transaction_id'>): string =>
  link(`/transactions/${app_id}/${encodeURIComponent(transaction_id)}`);

export const orderLink = ({ id }: { id: string }): string => link(`/expected/${id}`);

export const messageLink = ({ sms_app_id, message_id }: Pick<Message, 'sms_app_id' | 'message_id'>): string =>
  link(`/messages/${sms_app_id}/${encodeURIComponent(message_id)}`);

export const navigate = (to: string): void => location.assign(to);
export const redirect = (to: string): void => location.replace(to);

function currentLocation(): PageLocation {
  const [, path, search] = /^#?([^?]*)(.*)$/.exec(location.hash) ?? [];
  return { path: path || '/', query: Object.fromEntries(new URLSearchParams(search)) };
}

export function useLocation(): PageLocation {
  const [current, setCurrent] = useState(currentLocation);
  useEffect(() => {
    const update = (): void => setCurrent(currentLocation());
    addEventListener('hashchange', update);
    update();
    return () => removeEventListener('hashchange', update);
  }, []);
  return current;
}

/** Returns the wildcards' values if a path fits a pattern, in which `#` is an id and `*` is any text. */
export function matchPath(pattern: string, path: string): string[] | undefined {
  const source = pattern.replaceAll('*', '([^/]+)').replaceAll('#', '(\\w+)');
  try {
    return new RegExp(`^${source}/?$`).exec(path)?.slice(1).map(decodeURIComponent);
  } catch {
    return undefined;
  }
}
