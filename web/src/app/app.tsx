import { Suspense, use, type ReactNode } from 'react';
import { Route, Switch } from 'wouter';
import { isSigningOut, server, token } from '../data/session.ts';
import { useStore } from '../data/store.ts';
import { InvitationPage } from '../pages/entry/invitation.tsx';
import { SignInPage } from '../pages/entry/sign-in.tsx';
import { SignedOutPage } from '../pages/entry/signed-out.tsx';
import { Loading } from '../ui/states.tsx';
import { Toasts } from '../ui/toasts.tsx';
import { Shell } from './shell.tsx';
import { WithTenant } from './with-tenant.tsx';

/** Signed out, every address shows the sign-in, and so leads on to its own page afterwards. */
function Entry(): ReactNode {
  use(server);
  const isLeaving = useStore(isSigningOut);
  if (!useStore(token)) return isLeaving ? <SignedOutPage /> : <SignInPage />;
  return (
    <Switch>
      {/* Before the tenant is read, which would give a new user a customer of their own. */}
      <Route path="/invite/:token" component={InvitationPage} />
      <Route>
        <WithTenant>
          <Shell />
        </WithTenant>
      </Route>
    </Switch>
  );
}

export function App(): ReactNode {
  return (
    <Suspense fallback={<Loading />}>
      <Entry />
      <Toasts />
    </Suspense>
  );
}
