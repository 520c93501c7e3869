import { Pencil, Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTenant } from '../app/tenant.tsx';
import { api } from '../data/api.ts';
import { graphql, usePages } from '../data/graphql.ts';
import { ConfirmButton, DialogButton, FormDialog } from '../ui/dialog.tsx';
import { Badge, Status } from '../ui/facts.tsx';
import { Checkbox, TextField } from '../ui/fields.tsx';
import { Page } from '../ui/page.tsx';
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
    <FormDialog
      title={workspace ? 'Change the workspace' : 'New workspace'}
      submit="Save"
      onSubmit={save}
      onClose={onClose}
    >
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
    </FormDialog>
  );
}

export default function WorkspacesPage(): ReactNode {
  const { isAdmin } = useTenant();
  return (
    <Page
      title="Workspaces"
      about="Each has its own workflows, agents, knowledge, channels, secrets and integrations."
      actions={
        <DialogButton
          look="primary"
          icon={Plus}
          dialog={(close) => <WorkspaceDialog onClose={close} />}
        >
          New workspace
        </DialogButton>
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
                <ConfirmButton
                  look="quiet"
                  icon={Trash2}
                  label={`Delete ${workspace.name}`}
                  question={`Delete ${workspace.name}?`}
                  about="All that is in it is deleted too, with the keys that are confined to it."
                  verb="Delete"
                  onConfirm={() => api.call('workspaces_delete', { id: workspace.id })}
                />
              )}
              <DialogButton
                look="quiet"
                icon={Pencil}
                label={`Change ${workspace.name}`}
                dialog={(close) => <WorkspaceDialog workspace={workspace} onClose={close} />}
              />
            </>
          )
        }
      />
    </Page>
  );
}
