import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ApiError, setKey } from './api/client.ts';
import { link, navigate } from './navigation.ts';
import { SignIn } from './pages/sign-in.tsx';
import {
  forgetKey,
  type Identity,
  identify,
  loadApps,
  type Session,
  SessionContext,
  storedKey,
  storeKey,
} from './session.ts';
import { Shell } from './shell.tsx';
import { LoadError, Loading } from './ui/load.tsx';
import { applyStoredTheme } from './ui/theme.tsx';

const KEY_REVOKED = 'Your key is no longer valid. Sign in again.';

function Dashboard(): VNode {
  const [identity, setIdentity] = useState<Identity>();
  const [notice, setNotice] = useState<string>();
  const [resuming, setResuming] = useState<boolean | Error>(storedKey() !== null);

  function endSession(reason?: string): void {
    forgetKey();
    setIdentity(undefined);
    setResuming(false);
    setNotice(reason);
  }

  async function startSession(key: string): Promise<void> {
    const found = await identify(key);
    setKey(key, () => endSession(KEY_REVOKED));
    setIdentity(found);
  }

  function resumeSession(): void {
    const key = storedKey();
    setResuming(key !== null);
    if (key === null) return;
    startSession(key).catch((error) =>
      error instanceof ApiError && error.status === 401 ? endSession(KEY_REVOKED) : setResuming(error),
    );
  }
  useEffect(resumeSession, []);

  if (!identity && resuming) {
    return (
      <main class="gate">{resuming === true ? <Loading /> : <LoadError error={resuming} retry={resumeSession} />}</main>
    );
  }
  if (!identity) {
    return <SignIn notice={notice} signIn={(key, remember) => startSession(key).then(() => storeKey(key, remember))} />;
  }
  const session: Session = {
    ...identity,
    canWrite: identity.scope === 'write',
    appName: (id) => identity.apps.find((app) => app.id === id)?.name ?? `App ${id}`,
    async reloadApps() {
      const apps = await loadApps();
      setIdentity((current) => (current?.account === identity.account ? { ...current, apps } : current));
      return apps;
    },
    signOut() {
      endSession();
      navigate(link('/'));
    },
  };
  return (
    <SessionContext.Provider value={session}>
      <Shell />
    </SessionContext.Provider>
  );
}

applyStoredTheme();
render(<Dashboard />, document.getElementById('root') as HTMLElement);
