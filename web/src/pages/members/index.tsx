import { Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, type Member } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import { useTenant } from '../../data/tenant.ts';
import { ConfirmButton, DialogButton, FormDialog } from '../../ui/dialog.tsx';
import { Badge, Time } from '../../ui/facts.tsx';
import { Page } from '../../ui/page.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { Invitations, InviteButton } from './invitations.tsx';
import { RoleField } from './role-field.tsx';

const MEMBERS = graphql(`
  query Members($after: Cursor) {
    memberships(first: 50, after: $after) {
      nodes {
        id: userId
        email
        role
        joinedAt
        user {
          displayName
          kind
        }
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

function MemberActions({
  id: userId,
  name,
  role,
}: {
  id: string;
  name: string;
  role: string;
}): ReactNode {
  const roleDialog = (close: () => void): ReactNode => (
    <FormDialog
      title={`The role of ${name}`}
      submit="Save"
      onClose={close}
      onSubmit={(values) =>
        api.call('members_update', { userId, role: values.choice<Member['role']>('role') })
      }
    >
      <RoleField defaultValue={role} />
    </FormDialog>
  );
  return (
    <>
      <DialogButton
        look="quiet"
        icon={Pencil}
        label={`Change the role of ${name}`}
        dialog={roleDialog}
      />
      <ConfirmButton
        look="quiet"
        icon={Trash2}
        label={`Remove ${name}`}
        question={`Remove ${name}?`}
        about="Their keys are revoked, and they leave their conversations."
        verb="Remove"
        onConfirm={() => api.call('members_remove', { userId })}
      />
    </>
  );
}

export default function MembersPage(): ReactNode {
  const { me, isAdmin } = useTenant();
  const pages = usePages(MEMBERS, {}, (data) => data.memberships);
  return (
    <Page
      title="Members"
      about="Members share all of this customer's workspaces."
      actions={isAdmin && <InviteButton />}
    >
      <PagedTable
        label="Members"
        pages={pages}
        empty={null}
        columns={{
          Name: ({ id, user, email }) => (
            <>
              {user?.displayName} {id === me.id && <Badge>you</Badge>}
              <small>{email}</small>
            </>
          ),
          Role: ({ role, user }) => (user?.kind === 'user' ? role : `${role} (${user?.kind})`),
          Joined: ({ joinedAt }) => <Time value={joinedAt} />,
        }}
        actions={({ id, role, user }) =>
          isAdmin &&
          user?.kind === 'user' &&
          (role !== 'owner' || me.role === 'owner') && (
            <MemberActions id={id} role={role} name={user.displayName} />
          )
        }
      />
      {isAdmin && <Invitations />}
    </Page>
  );
}
