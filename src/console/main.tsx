import { type ReactNode, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { ApiError, get, send, SESSION, session } from './api.ts';
import { Announce, linkTo, SignedIn, useAction, useLoad, useMe, useRoute } from './hooks.ts';
import logo from './logo.svg';
import type { Access } from './model.ts';
import { AccessMap, MyAccess } from './pages/access.tsx';
import { Explorer } from './pages/explorer.tsx';
import { Filters } from './pages/filters.tsx';
import { ApiKeys } from './pages/keys.tsx';
import { Mappings, Tenants, Users } from './pages/people.tsx';
import { Roles } from './pages/roles.tsx';
import { Rules } from './pages/rules.tsx';
import { SignIn } from './pages/sign-in.tsx';
import { Snapshots } from './pages/snapshots.tsx';
import { ViewAs } from './pages/view-as.tsx';
import { Dialog } from './ui/dialog.tsx';
import { Button, Empty, Failure, Loaded, Page } from './ui/layout.tsx';

type Link = [page: string, title: string, content: () => ReactNode];

const FOR_MANAGERS: Record<string, Link[]> = {
  Manage: [
    ['roles', 'Roles', Roles],
    ['users', 'Users', Users],
    ['mappings', 'Mappings', Mappings],
    ['tenants', 'Tenants', Tenants],
    ['rules', 'Data access rules', Rules],
  ],
  Inspect: [
    ['view-as', 'View as', ViewAs],
    ['map', 'Access map', AccessMap],
    ['filters', 'Filter builder', Filters],
  ],
};

const FOR_EVERYONE: Record<string, Link[]> = {
  Account: [
    ['access', 'My access', MyAccess],
    ['keys', 'API keys', ApiKeys],
  ],
  Logs: [
    ['explorer', 'Explorer', Explorer],
    ['snapshots', 'Snapshots', Snapshots],
  ],
};

const THEME = 'searchwarden-theme';
const { style } = document.documentElement;
style.colorScheme = localStorage.getItem(THEME) ?? '';

function switchTheme(): void {
  const isDark = style.colorScheme
    ? style.colorScheme === 'dark'
    : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
  localStorage.setItem(THEME, style.colorScheme);
}

function NotFound(): ReactNode {
  return (
    <Page title="No such page">
      <Empty>This page does not exist, or is for those who manage access.</Empty>
    </Page>
  );
}

function Shell(): ReactNode {
  const me = useMe();
  const { hash, page } = useRoute();
  const [toast, setToast] = useState<ReactNode>();
  const announce = (message: string): void =>
    setToast(
      <p key={Date.now()} className="toast">
        {message}
      </p>,
    );
  const signingOut = useAction();

  const sections = { ...(me.may_manage && FOR_MANAGERS), ...FOR_EVERYONE };
  const [current, , Content = NotFound] =
    Object.values(sections)
      .flat()
      .find(([name]) => name === page || page === '') ?? [];
  // Reloading the page leaves nothing of this user in memory.
  const signOut = (): Promise<void> => send('DELETE', SESSION).then(() => location.assign('./'));
  return (
    <div className="shell">
      <nav aria-label="Main">
        <p className="brand">
          <img src={logo} alt="" /> Searchwarden
        </p>
        {Object.entries(sections).map(([section, links]) => (
          <div key={section} className="links" role="group" aria-label={section}>
            <small aria-hidden>{section}</small>
            {links.map(([name, title]) => (
              <a key={name} href={linkTo(name)} aria-current={name === current ? 'page' : undefined}>
                {title}
              </a>
            ))}
          </div>
        ))}
        <div className="account">
          <p>
            <small>Signed in as</small> {me.user.name}
          </p>
          <Failure error={signingOut.error} />
          <div className="buttons">
            <Button onClick={() => signingOut.run(signOut)}>Sign out</Button>
            <Button aria-label="Switch between the light and dark theme" onClick={switchTheme}>
              Theme
            </Button>
          </div>
        </div>
      </nav>
      <main className="stack">
        <Announce value={announce}>
          <Content key={hash} />
        </Announce>
        <div role="status">{toast}</div>
      </main>
    </div>
  );
}

async function loadSignedInUser(): Promise<Access | null> {
  if (!(await get<{ signed_in: boolean }>(SESSION)).signed_in) return null;
  return get<Access>('_searchwarden/access').catch((error: unknown) => {
    if (error instanceof ApiError && error.status === 401) return null;
    throw error;
  });
}

function App(): ReactNode {
  const me = useLoad(loadSignedInUser);
  const [hasEnded, setEnded] = useState(false);
  useEffect(() => {
    // Delete the cookie, or each later request would count as a failed sign-in.
    session.addEventListener('ended', () => {
      setEnded(true);
      send('DELETE', SESSION).catch(() => {});
    });
  }, []);
  function onSignedIn(): void {
    setEnded(false);
    me.reload();
  }

  if (!me.value)
    return (
      <main className="sign-in">
        <Loaded from={me}>
          {() => (
            <div className="card">
              <h1 className="brand">
                <img src={logo} alt="" /> Searchwarden
              </h1>
              <SignIn onDone={onSignedIn} />
            </div>
          )}
        </Loaded>
      </main>
    );
  return (
    <SignedIn value={me.value}>
      <Shell key={me.value.user.name} />
      {/* A dialog over the page, so that a half-filled form is not lost. */}
      {hasEnded && (
        <Dialog title="Your session has ended" onClose={onSignedIn}>
          <SignIn onDone={onSignedIn} />
        </Dialog>
      )}
    </SignedIn>
  );
}

createRoot(document.getElementById('root') as HTMLElement).render(<App />);
