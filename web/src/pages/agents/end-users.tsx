import { Contact } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../../data/api.ts';
import { graphql, usePages, type ResultOf } from '../../data/graphql.ts';
import { EditDialog } from '../../ui/dialog.tsx';
import { Time } from '../../ui/facts.tsx';
import { TextArea, TextField } from '../../ui/fields.tsx';
import { Section } from '../../ui/page.tsx';
import { ChangeButton, DeleteButton, NewButton } from '../../ui/row-buttons.tsx';
import { SearchBox, useSearchText } from '../../ui/search-box.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { jsonText, type Values } from '../../ui/values.ts';
import { END_USER, nameOfEndUser } from './end-user.ts';

const END_USERS = graphql(
  `
    query EndUsers($match: StringFilter!, $after: Cursor) {
      endUsers(
        first: 50
        after: $after
        orderBy: [CREATED_AT_DESC]
        filter: {
          or: [{ name: $match }, { externalId: $match }, { email: $match }, { phone: $match }]
        }
      ) {
        nodes {
          id
          ...EndUserName
          metadata
          createdAt
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [END_USER],
);

type EndUser = ResultOf<typeof END_USER> & { id: string; metadata: unknown };

function EndUserDialog({
  endUser,
  onClose,
}: {
  endUser?: EndUser;
  onClose: () => void;
}): ReactNode {
  function save(values: Values): Promise<unknown> {
    // Null clears a field. Adding may meet someone who is there already, and clears none of theirs.
    const blank = endUser && null;
    const fields = {
      name: values.optional('name') ?? blank,
      external_id: values.optional('external_id') ?? blank,
      email: values.optional('email') ?? blank,
      phone: values.optional('phone') ?? blank,
      metadata: values.json('metadata') ?? blank,
    };
    return endUser
      ? api.call('end_users_update', { id: endUser.id, ...fields })
      : api.call('end_users_create', fields);
  }
  return (
    <EditDialog what="end user" row={endUser} onSubmit={save} onClose={onClose}>
      <TextField name="name" label="Name" defaultValue={endUser?.name ?? ''} />
      <TextField
        name="external_id"
        label="External id"
        hint="Your own id for them. This, an email or a phone is needed."
        defaultValue={endUser?.externalId ?? ''}
      />
      <TextField name="email" label="Email" type="email" defaultValue={endUser?.email ?? ''} />
      <TextField name="phone" label="Phone" type="tel" defaultValue={endUser?.phone ?? ''} />
      <TextArea
        name="metadata"
        label="Metadata"
        hint="JSON. Agents read it."
        defaultValue={jsonText(endUser?.metadata)}
        isCode
      />
    </EditDialog>
  );
}

export function EndUsers(): ReactNode {
  const text = useSearchText();
  return (
    <Section
      title="End users"
      about="Those who talk to your agents through your own product."
      actions={<NewButton what="end user" dialog={(close) => <EndUserDialog onClose={close} />} />}
    >
      <SearchBox label="Find an end user" />
      <PagedTable
        label="End users"
        pages={usePages(
          END_USERS,
          { match: { includesInsensitive: text } },
          (data) => data.endUsers,
        )}
        empty={
          <Empty icon={Contact} title={text ? 'No end user matches' : 'No end users yet'}>
            A message to an agent that has an <code>identity</code> adds one.
          </Empty>
        }
        columns={{
          Name: nameOfEndUser,
          'External id': ({ externalId }) => (externalId ? <code>{externalId}</code> : '—'),
          Contact: ({ email, phone }) => [email, phone].filter(Boolean).join(', ') || '—',
          Added: ({ createdAt }) => <Time value={createdAt} />,
        }}
        actions={(endUser) => (
          <>
            <ChangeButton
              name={nameOfEndUser(endUser)}
              dialog={(close) => <EndUserDialog endUser={endUser} onClose={close} />}
            />
            <DeleteButton
              name={nameOfEndUser(endUser)}
              about="Their sessions, tasks and memories are deleted too."
              onConfirm={() => api.call('end_users_delete', { id: endUser.id })}
            />
          </>
        )}
      />
    </Section>
  );
}
