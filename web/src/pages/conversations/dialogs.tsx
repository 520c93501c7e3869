import { useState, type ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { useTenant } from '../../app/tenant.tsx';
import { api } from '../../data/api.ts';
import { usePeople } from '../../data/people.ts';
import { FormDialog } from '../../ui/dialog.tsx';
import { Checkbox, CheckboxGroup, TextField } from '../../ui/fields.tsx';
import type { Values } from '../../ui/values.ts';

export function PeopleField({ hasAgents = true }: { hasAgents?: boolean }): ReactNode {
  const { me } = useTenant();
  const others = usePeople().filter(({ id, slug, isMember }) =>
    slug ? hasAgents : isMember && id !== me.id,
  );
  return (
    <CheckboxGroup
      name="member_ids"
      label="With"
      choices={others.map(({ id, displayName, slug }) => ({
        value: id,
        label: slug ? `${displayName} (@${slug})` : displayName,
      }))}
      hint={
        others.length > 0 ? (
          others.some(({ kind }) => kind === 'agent') &&
          'In a group, an agent answers the messages that have its @name.'
        ) : (
          <>
            Nobody else is here yet. <Link href="/members">Invite someone</Link>
          </>
        )
      }
    />
  );
}

/** Those who are ticked in a `PeopleField`, each with the type that the API wants for them. */
export function useMemberTypes(): (values: Values) => Record<string, 'user' | 'agent'> {
  const agents = new Set(usePeople().flatMap(({ id, kind }) => (kind === 'agent' ? id : [])));
  return (values) =>
    Object.fromEntries(
      values.checked('member_ids').map((id) => [id, agents.has(id) ? 'agent' : 'user']),
    );
}

export function NewChannelDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { workspace } = useTenant();
  const [, navigate] = useLocation();
  const [isPrivate, setPrivate] = useState(false);
  async function create(values: Values): Promise<void> {
    const { channel } = await api.call('channels_create', {
      name: values.text('name').replace(/^#/, ''),
      topic: values.optional('topic'),
      workspace_id: workspace.id,
      ...(isPrivate && { channel_type: 'private', member_ids: values.checked('member_ids') }),
    });
    navigate(`/conversations/${channel.id}`);
  }
  return (
    <FormDialog title="New channel" submit="Create" onSubmit={create} onClose={onClose}>
      <TextField name="name" label="Name" placeholder="general" required />
      <TextField name="topic" label="Topic" />
      <Checkbox
        name="channel_type"
        label="Private"
        hint="Only its members can find it."
        checked={isPrivate}
        onChange={({ target }) => setPrivate(target.checked)}
      />
      {isPrivate && <PeopleField hasAgents={false} />}
    </FormDialog>
  );
}

export function NewConversationDialog({ onClose }: { onClose: () => void }): ReactNode {
  const [, navigate] = useLocation();
  const typesOf = useMemberTypes();
  async function create(values: Values): Promise<void> {
    const [name, member_ids] = [values.optional('name'), values.checked('member_ids')];
    const conversation_type = member_ids.length === 1 && !name ? 'direct' : 'group';
    const { data } = await api.call('conversations_create', {
      conversation_type,
      member_ids,
      member_types: typesOf(values),
      name,
    });
    navigate(`/conversations/${data.id}`);
  }
  return (
    <FormDialog
      title="New conversation"
      about="Only those in it can read it, admins included."
      submit="Start"
      onSubmit={create}
      onClose={onClose}
    >
      <PeopleField />
      <TextField name="name" label="Name" hint="For a group, if you like." />
    </FormDialog>
  );
}
