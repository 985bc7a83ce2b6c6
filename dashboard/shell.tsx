import type { VNode } from 'preact';
import { useErrorBoundary, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { link, matchPath, type PageLocation, useLocation } from './navigation.ts';
import { Accounts } from './pages/accounts.tsx';
import { ROUTES } from './routes.ts';
import { useSession } from './session.ts';
import { Brand, Icon, type IconName } from './ui/icons.tsx';
import { EmptyState, Page } from './ui/layout.tsx';
import { LoadError } from './ui/load.tsx';
import { ThemeButton } from './ui/theme.tsx';
import { Toasts } from './ui/toast.tsx';

type Menu = Record<string, [path: string, label: string, icon: IconName][]>;

const MERCHANT_MENU: Menu = {
  '': [
    ['/', 'Home', 'home'],
    ['/search', 'Find a payment', 'search'],
  ],
  Money: [
    ['/summary', 'Summary', 'chart'],
    ['/transactions', 'Transactions', 'money'],
    ['/expected', 'Orders', 'clock'],
    ['/unmatched', 'Unmatched', 'question'],
    ['/reconcile', 'Reconcile', 'upload'],
  ],
  Activity: [
    ['/health', 'Health', 'pulse'],
    ['/messages', 'Messages', 'message'],
    ['/deliveries', 'Deliveries', 'send'],
    ['/callbacks', 'Callbacks', 'inbox'],
  ],
  'Set up': [
    ['/apps', 'Apps', 'apps'],
    ['/webhooks', 'Webhooks', 'link'],
    ['/auto-responses', 'Auto-responses', 'reply'],
    ['/keys', 'Keys', 'key'],
  ],
};
const OPERATOR_MENU: Menu = { '': [['/', 'Accounts', 'apps']] };
const ACCESS = { operator: 'Manages accounts', write: 'Full access', read: 'Read only' };

function Content({ path, query }: PageLocation): VNode {
  const { scope, canWrite } = useSession();
  const [error, retry] = useErrorBoundary();
  if (error) return <LoadError error={error} retry={retry} />;
  if (scope === 'operator') return <Accounts />;
  for (const [pattern, RoutePage, needs] of ROUTES) {
    const params = matchPath(pattern, path);
    if (!params) continue;
    if (canWrite || !needs) return <RoutePage params={params} query={query} />;
    return (
      <Page title="Read only">
        <EmptyState icon="key" title="Your key cannot make changes">
          Sign in with a key that has full access.
        </EmptyState>
      </Page>
    );
  }
  return (
    <Page title="Page not found">
      <EmptyState icon="search" title="There is nothing at this address">
        <a href={link('/')}>Go to Home</a>
      </EmptyState>
    </Page>
  );
}

export function Shell(): VNode {
  const { scope, account, signOut } = useSession();
  const current = useLocation();
  const [menuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  const section = scope === 'operator' ? '/' : `/${current.path.split('/')[1]}`;

  // As after a page load, the keyboard and screen readers start at the new content.
  useLayoutEffect(() => {
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [current.path]);

  return (
    <div class="shell">
      <header class={menuOpen ? 'side open' : 'side'}>
        <button type="button" class="skip button" onClick={() => main.current?.focus()}>
          Skip to content
        </button>
        <div class="side-top">
          <a href={link('/')} onClick={() => setMenuOpen(false)}>
            <Brand />
          </a>
          <button type="button" class="button menu" aria-expanded={menuOpen} onClick={() => setMenuOpen(!menuOpen)}>
            <Icon name={menuOpen ? 'cross' : 'menu'} /> Menu
          </button>
        </div>
        <nav aria-label="Main">
          {Object.entries(scope === 'operator' ? OPERATOR_MENU : MERCHANT_MENU).map(([heading, entries]) => (
            <div key={heading}>
              {heading && <p>{heading}</p>}
              {entries.map(([path, label, icon]) => (
                <a
                  key={path}
                  href={link(path)}
                  aria-current={path === section ? 'page' : undefined}
                  onClick={() => setMenuOpen(false)}
                >
                  <Icon name={icon} /> {label}
                </a>
              ))}
            </div>
          ))}
        </nav>
        <div class="side-foot">
          <p>
            <strong>{account?.name ?? 'Operator'}</strong>
            <small>{ACCESS[scope]}</small>
          </p>
          <div class="row">
            <button type="button" class="button small" onClick={signOut}>
              Sign out
            </button>
            <ThemeButton />
          </div>
        </div>
      </header>
      <main ref={main} tabIndex={-1}>
        <Content key={current.path} {...current} />
      </main>
      <Toasts />
    </div>
  );
}
