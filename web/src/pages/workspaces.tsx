import type { ReactNode } from 'react';
import { api } from '../data/api.ts';
import { graphql, usePages } from '../data/graphql.ts';
import { useTenant } from '../data/tenant.ts';
import { EditDialog } from '../ui/dialog.tsx';
import { Badge, Status } from '../ui/facts.tsx';
import { Checkbox, TextField } from '../ui/fields.tsx';
import { Page } from '../ui/page.tsx';
import { ChangeButton, DeleteButton, NewButton } from '../ui/row-buttons.tsx';
import { PagedTable } from '../ui/table.tsx';
import type { Values } from '../ui/values.ts';

const WORKSPACES = graphql(`
  query Workspaces($after: Cursor) {
    workspaces(first: 50, after: $after) {
      nodes {
        id
        name
        slug
        description
        enabled
        isDefault
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

interface Workspace {
  id: string;
  name: string;
  description: string | null;
  enabled: boolean;
}

function WorkspaceDialog({
  workspace,
  onClose,
}: {
  workspace?: Workspace;
  onClose: () => void;
}): ReactNode {
  function save(values: Values): Promise<unknown> {
    const fields = {
      name: values.text('name'),
      description: values.optional('description') ?? null,
      enabled: values.isChecked('enabled'),
    };
    return workspace
      ? api.call('workspaces_update', { id: workspace.id, ...fields })
      : api.call('workspaces_create', fields);
  }
  return (
    <EditDialog what="workspace" row={workspace} onSubmit={save} onClose={onClose}>
      <TextField name="name" label="Name" defaultValue={workspace?.name} required />
      <TextField
        name="description"
        label="Description"
        defaultValue={workspace?.description ?? ''}
      />
      <Checkbox
        name="enabled"
        label="Enabled"
        hint="Nothing runs in a disabled workspace."
        defaultChecked={workspace?.enabled ?? true}
      />
    </EditDialog>
  );
}

export default function WorkspacesPage(): ReactNode {
  const { isAdmin } = useTenant();
  return (
    <Page
      title="Workspaces"
      about="Each has its own workflows, agents, knowledge, channels, secrets and integrations."
      actions={
        <NewButton what="workspace" dialog={(close) => <WorkspaceDialog onClose={close} />} />
      }
    >
      <PagedTable
        label="Workspaces"
        pages={usePages(WORKSPACES, {}, (data) => data.workspaces)}
        empty={null}
        columns={{
          Name: ({ name, description, isDefault }) => (
            <>
              {name} {isDefault && <Badge>default</Badge>}
              <small>{description}</small>
            </>
          ),
          Id: ({ id }) => <code>{id}</code>,
          Status: ({ enabled }) => <Status value={enabled ? 'enabled' : 'disabled'} />,
        }}
        actions={(workspace) =>
          isAdmin && (
            <>
              {!workspace.isDefault && (
                <DeleteButton
                  name={workspace.name}
                  about="All that is in it is deleted too, with the keys that are confined to it."
                  onConfirm={() => api.call('workspaces_delete', { id: workspace.id })}
                />
              )}
              <ChangeButton
                name={workspace.name}
                dialog={(close) => <WorkspaceDialog workspace={workspace} onClose={close} />}
              />
            </>
          )
        }
      />
    </Page>
  );
}
