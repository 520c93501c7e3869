import { MailOpen, UserPlus } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, type Member } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import { ConfirmButton, DialogButton, SecretDialog } from '../../ui/dialog.tsx';
import { Time } from '../../ui/facts.tsx';
import { TextField } from '../../ui/fields.tsx';
import { Section } from '../../ui/page.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import type { Values } from '../../ui/values.ts';
import { RoleField } from './role-field.tsx';

const INVITATIONS = graphql(`
  query Invitations($after: Cursor) {
    invitations(
      first: 50
      after: $after
      condition: { acceptedAt: null }
      orderBy: [CREATED_AT_DESC]
    ) {
      nodes {
        id
        email
        role
        expiresAt
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

async function invite(values: Values): Promise<string | null> {
  const { data } = await api.call('invitations_create', {
    email: values.optional('email'),
    role: values.choice<Member['role']>('role'),
  });
  return data.invite_link;
}

export function InviteButton(): ReactNode {
  const dialog = (close: () => void): ReactNode => (
    <SecretDialog
      title="Invite someone"
      about="The link works once, for 7 days."
      submit="Make the link"
      secretTitle="The invitation's link"
      onSubmit={invite}
      onClose={close}
    >
      <TextField
        name="email"
        label="Email"
        type="email"
        hint="With none, anyone who has the link can accept."
      />
      <RoleField />
    </SecretDialog>
  );
  return (
    <DialogButton look="primary" icon={UserPlus} dialog={dialog}>
      Invite
    </DialogButton>
  );
}

export function Invitations(): ReactNode {
  return (
    <Section title="Open invitations">
      <PagedTable
        label="Open invitations"
        pages={usePages(INVITATIONS, {}, (data) => data.invitations)}
        empty={<Empty icon={MailOpen} title="Nobody is waiting to join" />}
        columns={{
          For: ({ email }) => email ?? 'Anyone with the link',
          Role: ({ role }) => role,
          Expires: ({ expiresAt }) => <Time value={expiresAt} />,
        }}
        actions={({ id }) => (
          <ConfirmButton
            look="quiet"
            question="Withdraw the invitation?"
            about="Its link stops working."
            verb="Withdraw it"
            onConfirm={() => api.call('invitations_delete', { id })}
          >
            Withdraw
          </ConfirmButton>
        )}
      />
    </Section>
  );
}
