import type { ReactNode } from 'react';
import { isSigningOut } from '../../data/session.ts';
import { Button } from '../../ui/button.tsx';
import { EntryCard } from './entry-card.tsx';

/**
 * Stands in for the sign-in until the new page comes, which would wipe what was typed. None comes
 * for one who chose to stay for an unsaved draft.
 */
export function SignedOutPage(): ReactNode {
  return (
    <EntryCard title="Signed out" about="Your session in this browser has ended.">
      <Button onClick={() => isSigningOut.set(false)}>Sign in again</Button>
    </EntryCard>
  );
}
