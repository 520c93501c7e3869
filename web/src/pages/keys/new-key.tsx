import { use, type ReactNode } from 'react';
import { api, type Input } from '../../data/api.ts';
import { hasApp, server } from '../../data/session.ts';
import { useTenant } from '../../data/tenant.ts';
import { Code } from '../../ui/code.tsx';
import { SecretDialog } from '../../ui/dialog.tsx';
import { Checkbox, CheckboxGroup, SelectField, TextField } from '../../ui/fields.tsx';
import type { Values } from '../../ui/values.ts';
import { firstCall } from './first-call.ts';

type Scope = NonNullable<Input<'api_keys_create'>['scopes']>[number];

const USUAL_SCOPES = ['read', 'write', 'execute'];
const LIVES = [
  { value: '', label: 'Never' },
  ...[7, 30, 90, 365].map((days) => ({ value: String(days), label: `In ${days} days` })),
];

async function create(values: Values): Promise<string | null> {
  const { data } = await api.call('api_keys_create', {
    name: values.text('name'),
    scopes: values.checked<Scope>('scopes'),
    expires_in_days: values.number('expires_in_days'),
    workspace_id: values.optional('workspace_id'),
    kind: values.isChecked('kind') ? 'service' : 'user',
    allowed_ips: values.words('allowed_ips'),
    allowed_origins: values.words('allowed_origins'),
    rate_limit_per_minute: values.number('rate_limit_per_minute'),
  });
  return data.key;
}

export function NewKeyDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { isAdmin, workspaces } = useTenant();
  const offer = use(server);
  // Few built-in features have anything to execute, but any of an app's may.
  const useful = hasApp(offer) ? /:/ : /:(read|write)$|^(actions|agents|workflows):/;
  const narrowScopes = offer.capabilities.scopes.filter((scope) => useful.test(scope));
  return (
    <SecretDialog
      title="New API key"
      submit="Make the key"
      secretTitle="Your API key"
      onSubmit={create}
      onClose={onClose}
      below={(key) => <Code label="A first call" text={firstCall(key)} />}
    >
      <TextField name="name" label="Name" placeholder="Billing service" required />
      <CheckboxGroup
        name="scopes"
        label="Scopes"
        choices={[...USUAL_SCOPES, ...(isAdmin ? ['admin'] : [])]}
        defaultValue={USUAL_SCOPES}
      />
      <div className="columns">
        <SelectField name="expires_in_days" label="Expires" choices={LIVES} />
        <SelectField
          name="workspace_id"
          label="Reaches"
          choices={[
            { value: '', label: 'All workspaces' },
            ...workspaces.map(({ id, name }) => ({ value: id, label: name })),
          ]}
        />
      </div>
      {isAdmin && (
        <Checkbox
          name="kind"
          label="A service key"
          hint="It acts as itself, and outlives your membership."
        />
      )}
      <details>
        <summary>Narrow it further</summary>
        <div className="stack">
          <TextField
            name="allowed_ips"
            label="Only from these addresses"
            placeholder="203.0.113.0/24"
          />
          <TextField
            name="allowed_origins"
            label="Only from these origins"
            placeholder="https://app.example.com"
          />
          <TextField name="rate_limit_per_minute" label="Requests a minute" type="number" min={1} />
          <CheckboxGroup
            name="scopes"
            label="Scopes for one feature"
            hint="Untick the wide ones above for these to matter."
            searchLabel="Find a scope"
            choices={narrowScopes}
          />
        </div>
      </details>
    </SecretDialog>
  );
}
