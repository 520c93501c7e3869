import { useState, type ReactNode } from 'react';
import { api, type Model as Stored } from '../../data/api.ts';
import { graphql, type ResultOf } from '../../data/graphql.ts';
import { useOperation } from '../../data/queries.ts';
import { EditDialog } from '../../ui/dialog.tsx';
import { Checkbox, SelectField, TextField } from '../../ui/fields.tsx';
import type { Values } from '../../ui/values.ts';

export const MODEL = graphql(`
  fragment Model on Model {
    id
    name
    provider
    model
    kind
    baseUrl
    hasApiKey
    isDefault
  }
`);

export function ModelDialog({
  model,
  onClose,
}: {
  model?: ResultOf<typeof MODEL>;
  onClose: () => void;
}): ReactNode {
  const [provider, setProvider] = useState((model?.provider ?? 'openai') as Stored['provider']);
  const providers = useOperation('model_providers_list', {}).data?.data;
  const known = useOperation('model_registry_list', { provider }).data?.data ?? [];
  const usualUrl = providers?.find((each) => each.provider === provider)?.base_url;
  function save(values: Values): Promise<unknown> {
    const fields = {
      name: values.text('name'),
      provider,
      model: values.text('model'),
      kind: values.choice<Stored['kind']>('kind'),
      base_url: values.optional('base_url') ?? null,
      api_key: values.optional('api_key'),
      is_default: values.isChecked('is_default'),
    };
    return model
      ? api.call('models_update', { id: model.id, ...fields })
      : api.call('models_create', fields);
  }
  return (
    <EditDialog what="model" row={model} onSubmit={save} onClose={onClose}>
      <TextField
        name="name"
        label="Name"
        defaultValue={model?.name}
        hint="Agents name it by this."
        required
      />
      <div className="columns">
        <SelectField
          name="provider"
          label="Provider"
          choices={
            providers?.map((each) => ({ value: each.provider, label: each.name })) ?? [provider]
          }
          value={provider}
          onChange={({ target }) => setProvider(target.value as Stored['provider'])}
        />
        <SelectField
          name="kind"
          label="Kind"
          choices={['chat', 'embedding']}
          defaultValue={model?.kind}
        />
      </div>
      <TextField
        name="model"
        label="Model"
        suggestions={known.map((each) => each.model)}
        defaultValue={model?.model}
        required
      />
      <TextField
        name="api_key"
        label="API key"
        type="password"
        autoComplete="new-password"
        hint={
          model?.hasApiKey
            ? 'Leave it empty to keep the one that is saved.'
            : 'It is never shown again.'
        }
      />
      <TextField
        name="base_url"
        label="Base URL"
        type="url"
        placeholder={usualUrl ?? ''}
        defaultValue={model?.baseUrl ?? ''}
      />
      <Checkbox
        name="is_default"
        label="The default of its kind"
        defaultChecked={model?.isDefault}
      />
    </EditDialog>
  );
}
