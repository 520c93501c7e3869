import { use, type ReactNode } from 'react';
import { api } from '../../data/api.ts';
import { server } from '../../data/session.ts';
import { SecretDialog } from '../../ui/dialog.tsx';
import { Checkbox, CheckboxGroup, TextField } from '../../ui/fields.tsx';
import type { Values } from '../../ui/values.ts';

interface Webhook {
  id: string;
  url: string;
  description: string | null;
  events: (string | null)[];
  enabled: boolean;
}

export function WebhookDialog({
  webhook,
  onClose,
}: {
  webhook?: Webhook;
  onClose: () => void;
}): ReactNode {
  // One that was made by the API may have a pattern, such as `message.*`.
  const events = new Set([
    ...use(server).capabilities.events,
    ...(webhook?.events.filter((name) => name !== null) ?? []),
  ]);
  async function save(values: Values): Promise<string | null> {
    const fields = {
      url: values.text('url'),
      description: values.optional('description') ?? null,
      events: values.checked('events'),
    };
    if (!webhook) return (await api.call('webhooks_create', fields)).data.secret;
    await api.call('webhooks_update', {
      id: webhook.id,
      ...fields,
      enabled: values.isChecked('enabled'),
    });
    return null;
  }
  return (
    <SecretDialog
      title={webhook ? 'Change the webhook' : 'New webhook'}
      submit="Save"
      secretTitle="The signing secret"
      onSubmit={save}
      onClose={onClose}
    >
      <TextField
        name="url"
        label="URL"
        type="url"
        defaultValue={webhook?.url}
        placeholder="https://example.com/lvng"
        required
      />
      <TextField name="description" label="Description" defaultValue={webhook?.description ?? ''} />
      <CheckboxGroup
        name="events"
        label="Events"
        searchLabel="Find an event"
        choices={[...events]}
        defaultValue={webhook?.events}
      />
      {webhook && <Checkbox name="enabled" label="Enabled" defaultChecked={webhook.enabled} />}
    </SecretDialog>
  );
}
