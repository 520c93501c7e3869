import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { auth } from './backend.ts';
import { SignIn } from './sign-in.tsx';
import { Tickets } from './tickets.tsx';

const root = createRoot(document.querySelector('main') as HTMLElement);

auth.onAuthStateChange((_event, session) => {
  root.render(
    <StrictMode>
      <header>
        <h1>Help desk</h1>
        {session && <button onClick={() => void auth.signOut()}>Sign out</button>}
      </header>
      {/* The key drops one user's list before the next user sees it. */}
      {session ? <Tickets key={session.user.id} /> : <SignIn />}
    </StrictMode>,
  );
});
