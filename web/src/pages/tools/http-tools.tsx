import { Wrench } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, type Input } from '../../data/api.ts';
import { graphql, usePages, type ResultOf } from '../../data/graphql.ts';
import { useTenant } from '../../data/tenant.ts';
import { EditDialog } from '../../ui/dialog.tsx';
import { Checkbox, SelectField, TextArea, TextField } from '../../ui/fields.tsx';
import { ChangeButton, DeleteButton } from '../../ui/row-buttons.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { jsonText, type Values } from '../../ui/values.ts';
import { HeadersField } from './headers-field.tsx';

const TOOL = graphql(`
  fragment Tool on Tool {
    id
    name
    description
    method
    url
    params
    headers
    body
    auth
    parameters
    confirmationRequired
  }
`);
const TOOLS = graphql(
  `
    query Tools($after: Cursor) {
      tools(first: 50, after: $after, orderBy: [NAME_ASC]) {
        nodes {
          ...Tool
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [TOOL],
);

type Fields = Input<'tools_create'>;

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

export function ToolDialog({
  tool,
  onClose,
}: {
  tool?: ResultOf<typeof TOOL>;
  onClose: () => void;
}): ReactNode {
  function save(values: Values): Promise<unknown> {
    const fields: Fields = {
      name: values.text('name'),
      description: values.optional('description') ?? null,
      method: values.choice<NonNullable<Fields['method']>>('method'),
      url: values.text('url'),
      params: values.json('params') ?? null,
      headers: values.json('headers') ?? null,
      body: values.json('body') ?? null,
      auth: values.json<Fields['auth']>('auth') ?? null,
      parameters: values.json('parameters') ?? null,
      confirmation_required: values.isChecked('confirmation_required'),
    };
    return tool
      ? api.call('tools_update', { id: tool.id, ...fields })
      : api.call('tools_create', fields);
  }
  const json = (
    name: 'body' | 'params' | 'auth' | 'parameters',
    label: string,
    placeholder: string,
  ): ReactNode => (
    <TextArea
      {...{ name, label, placeholder }}
      isCode
      defaultValue={tool?.[name] ? jsonText(tool[name]) || '{}' : ''}
    />
  );
  return (
    <EditDialog what="tool" row={tool} isWide onSubmit={save} onClose={onClose}>
      <div className="columns">
        <TextField
          name="name"
          label="Name"
          placeholder="orders.lookup"
          defaultValue={tool?.name}
          required
        />
        <SelectField name="method" label="Method" choices={METHODS} defaultValue={tool?.method} />
      </div>
      <TextField
        name="description"
        label="Description"
        defaultValue={tool?.description ?? ''}
        hint="It tells a model when to use the tool."
      />
      <TextField
        name="url"
        label="URL"
        placeholder="https://shop.example.com/orders/{{number}}"
        defaultValue={tool?.url}
        hint="Each {{name}}, here and below, is an argument."
        required
      />
      <HeadersField name="headers" headers={tool?.headers} />
      {json('body', 'Body', '{"note": "{{note}}"}')}
      <details>
        <summary>Query, authentication and schema</summary>
        <div className="stack">
          {json('params', 'Query', '{"expand": "{{expand}}"}')}
          {json('auth', 'Authentication', '{"type": "bearer", "token": "{{secrets.TOKEN}}"}')}
          {json(
            'parameters',
            'JSON Schema of the arguments',
            '{"type": "object", "properties": {}}',
          )}
        </div>
      </details>
      <Checkbox
        name="confirmation_required"
        label="An admin approves every call"
        defaultChecked={tool?.confirmationRequired}
      />
    </EditDialog>
  );
}

export function HttpTools(): ReactNode {
  const { isAdmin } = useTenant();
  return (
    <PagedTable
      label="Tools"
      pages={usePages(TOOLS, {}, (data) => data.tools)}
      empty={
        <Empty icon={Wrench} title="No tools yet">
          A tool makes a request to your own API into an action, with no code.
        </Empty>
      }
      columns={{
        Name: ({ name, description }) => (
          <>
            {name}
            <small>{description}</small>
          </>
        ),
        Request: ({ method, url }) => (
          <code>
            {method} {url}
          </code>
        ),
      }}
      actions={(tool) =>
        isAdmin && (
          <>
            <ChangeButton
              name={tool.name}
              dialog={(close) => <ToolDialog tool={tool} onClose={close} />}
            />
            <DeleteButton
              name={tool.name}
              about="Agents lose it, and a node that names it fails."
              onConfirm={() => api.call('tools_delete', { id: tool.id })}
            />
          </>
        )
      }
    />
  );
}
