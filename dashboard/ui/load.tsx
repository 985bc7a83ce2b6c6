import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ApiError } from '../api/client.ts';
import { asSentence } from '../logic/text.ts';
import { EmptyState, Notice } from './layout.tsx';

export interface Load<Data> {
  data?: Data;
  error?: Error;
  /** Keeps what is shown until the new data is there. */
  reload(): void;
}

interface LoadOptions<Data> {
  /** What is being loaded. When it changes, the old data goes at once. */
  key?: unknown;
  /** When it changes, the same thing is loaded again, as by `reload`. */
  version?: unknown;
  /** Waits this long before loading, so that a key that is being typed is loaded once. */
  delayMs?: number;
  /** Returns the milliseconds after which to load again, or undefined to stop. */
  pollAfter?(data: Data): number | undefined;
}

export function useLoad<Data>(
  load: () => Promise<Data>,
  { key = '', version, delayMs, pollAfter }: LoadOptions<Data> = {},
): Load<Data> {
  const name = JSON.stringify(key);
  const [state, setState] = useState<{ name: string; data?: Data; error?: Error }>({ name });
  const [round, setRound] = useState(0);
  const loadAgain = (): void => setRound((number) => number + 1);

  useEffect(() => {
    let isCurrent = true;
    let timer: ReturnType<typeof setTimeout>;
    // A hidden tab does not poll, since every request costs money.
    function poll(): void {
      if (document.hidden) timer = setTimeout(poll, 1000);
      else loadAgain();
    }
    const start = (): Promise<unknown> =>
      load().then(
        (data) => {
          if (!isCurrent) return;
          setState({ name, data });
          const delay = pollAfter?.(data);
          if (delay) timer = setTimeout(poll, delay);
        },
        (error) => isCurrent && setState((old) => ({ ...(old.name === name && old), name, error })),
      );
    if (delayMs) timer = setTimeout(start, delayMs);
    else start();
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [name, round, version]);

  function reload(): void {
    setState((old) => ({ ...old, error: undefined }));
    loadAgain();
  }
  return { ...(state.name === name && state), reload };
}

export const Loading = (): VNode => (
  <div class="loading" role="status">
    <span class="hidden">Loading</span>
    <i />
    <i />
    <i />
  </div>
);

export function LoadError({ error, retry, stale }: { error: Error; retry(): void; stale?: boolean }): VNode {
  const isMissing = error instanceof ApiError && error.status === 404;
  const button = !isMissing && (
    <button type="button" class="button" onClick={retry}>
      Try again
    </button>
  );
  return (
    <div role="alert">
      {stale ? (
        <Notice tone="warn" title="This may be out of date" actions={button}>
          {asSentence(error.message)}
        </Notice>
      ) : (
        <EmptyState
          icon={isMissing ? 'search' : 'warn'}
          title={isMissing ? 'Not found' : 'This could not be loaded'}
          actions={button}
        >
          {asSentence(error.message)}
        </EmptyState>
      )}
    </div>
  );
}

export function Loaded<Data>({ load, children }: { load: Load<Data>; children(data: Data): ComponentChildren }): VNode {
  const { data, error, reload } = load;
  return (
    <>
      {error && <LoadError error={error} retry={reload} stale={data !== undefined} />}
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}
