import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { useTenant } from '../../data/tenant.ts';
import { FormDialog } from '../../ui/dialog.tsx';
import { Checkbox, TextField } from '../../ui/fields.tsx';
import type { Values } from '../../ui/values.ts';
import { memberTypesOf, PeopleField } from './people-field.tsx';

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
  async function create(values: Values): Promise<void> {
    const [name, member_ids] = [values.optional('name'), values.checked('member_ids')];
    const conversation_type = member_ids.length === 1 && !name ? 'direct' : 'group';
    const { data } = await api.call('conversations_create', {
      conversation_type,
      member_ids,
      member_types: memberTypesOf(values),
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
