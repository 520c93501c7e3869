import type { ReactNode } from 'react';
import { useParams } from 'wouter';
import { freshToken, signOut, switchCustomer } from '../../data/session.ts';
import { LvngClient } from '../../data/api.ts';
import { Button } from '../../ui/button.tsx';
import { Form } from '../../ui/form.tsx';
import { EntryCard } from './entry-card.tsx';

export function InvitationPage(): ReactNode {
  const { token } = useParams<{ token: string }>();
  async function accept(): Promise<void> {
    // In no customer: the one that was last chosen in this browser may be someone else's.
    const outside = new LvngClient({ url: location.origin, token: freshToken, retries: 0 });
    switchCustomer((await outside.call('invitations_accept', { token })).data.customer_id);
  }
  return (
    <EntryCard
      title="You are invited"
      about="Accept to join the team that sent you this link. You can switch between your teams at any time."
    >
      <Form
        submit="Accept the invitation"
        onSubmit={accept}
        beside={<Button onClick={signOut}>Sign out</Button>}
      />
    </EntryCard>
  );
}
