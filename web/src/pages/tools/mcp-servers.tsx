import { RefreshCw, Server } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, type McpServer } from '../../data/api.ts';
import { refresh, useOperation } from '../../data/queries.ts';
import { useTenant } from '../../data/tenant.ts';
import { Button } from '../../ui/button.tsx';
import { EditDialog } from '../../ui/dialog.tsx';
import { Status, Tags } from '../../ui/facts.tsx';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { ChangeButton, DeleteButton } from '../../ui/row-buttons.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import type { Values } from '../../ui/values.ts';
import { HeadersField } from './headers-field.tsx';

const TOOLS_SHOWN = 6;
const TRANSPORTS = [
  { value: 'http', label: 'Streamable HTTP' },
  { value: 'sse', label: 'SSE, the older one' },
];

export function McpDialog({
  server,
  onClose,
}: {
  server?: McpServer;
  onClose: () => void;
}): ReactNode {
  function save(values: Values): Promise<unknown> {
    const fields = {
      name: values.text('name'),
      type: values.choice<McpServer['type']>('type'),
      config: { url: values.text('config.url'), headers: values.json('config.headers') ?? null },
    };
    return server
      ? api.call('mcps_update', { id: server.id, ...fields })
      : api.call('mcps_create', fields);
  }
  return (
    <EditDialog what="MCP server" row={server} onSubmit={save} onClose={onClose}>
      <TextField name="name" label="Name" defaultValue={server?.name} required />
      <TextField
        name="config.url"
        label="URL"
        placeholder="https://crm.example.com/mcp"
        defaultValue={server?.config.url}
        required
      />
      <SelectField name="type" label="Transport" choices={TRANSPORTS} defaultValue={server?.type} />
      <HeadersField name="config.headers" headers={server?.config.headers} />
    </EditDialog>
  );
}

export function McpServers(): ReactNode {
  const { isAdmin } = useTenant();
  return (
    // GraphQL does not have the names that their tools go by as actions.
    <Loaded query={useOperation('mcps_list', {})}>
      {({ data }) => (
        <Table
          label="MCP servers"
          rows={data}
          empty={
            <Empty icon={Server} title="No MCP servers yet">
              Connect one, and each of its tools is an action.
            </Empty>
          }
          columns={{
            Name: ({ name, config }) => (
              <>
                {name}
                <small>{config.url}</small>
              </>
            ),
            Tools: ({ tools }) => (
              <>
                <Tags values={tools.slice(0, TOOLS_SHOWN).map(({ action }) => action)} />
                {tools.length > TOOLS_SHOWN && <small>and {tools.length - TOOLS_SHOWN} more</small>}
              </>
            ),
            Status: ({ error }) => (
              <>
                <Status value={error ? 'error' : 'connected'} />
                <small>{error}</small>
              </>
            ),
          }}
          actions={(server) =>
            isAdmin && (
              <>
                <Button
                  look="quiet"
                  icon={RefreshCw}
                  label={`Fetch the tools of ${server.name}`}
                  onClick={() => api.call('mcps_refresh', { id: server.id }).then(refresh)}
                />
                <ChangeButton
                  name={server.name}
                  dialog={(close) => <McpDialog server={server} onClose={close} />}
                />
                <DeleteButton
                  name={server.name}
                  about="Agents and workflows lose its tools."
                  onConfirm={() => api.call('mcps_delete', { id: server.id })}
                />
              </>
            )
          }
        />
      )}
    </Loaded>
  );
}
