import { LockKeyhole } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../data/api.ts';
import { graphql, usePages } from '../data/graphql.ts';
import { useTenant } from '../data/tenant.ts';
import { FormDialog } from '../ui/dialog.tsx';
import { Time } from '../ui/facts.tsx';
import { TextArea, TextField } from '../ui/fields.tsx';
import { Page, Section } from '../ui/page.tsx';
import { ChangeButton, DeleteButton, NewButton } from '../ui/row-buttons.tsx';
import { Empty } from '../ui/states.tsx';
import { PagedTable } from '../ui/table.tsx';

const SECRETS = graphql(`
  query Secrets($workspaceId: UUID!, $workflowId: UUID, $after: Cursor) {
    secrets(
      first: 50
      after: $after
      condition: { workspaceId: $workspaceId, workflowId: $workflowId }
      orderBy: [NAME_ASC]
    ) {
      nodes {
        id
        name
        updatedAt
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

/** A workflow's own secrets, or with no workflow the workspace's. */
interface Owner {
  workspaceId: string;
  workflowId: string | null;
}

export function Secrets({ workspaceId, workflowId }: Owner): ReactNode {
  const { isAdmin } = useTenant();
  const [owner, id] = workflowId
    ? (['workflow', workflowId] as const)
    : (['workspace', workspaceId] as const);
  const form = (close: () => void, name?: string): ReactNode => (
    <FormDialog
      title={name ? `Replace ${name}` : 'New secret'}
      about="Nobody can read its value again."
      submit="Save"
      onClose={close}
      onSubmit={(values) =>
        api.call(`${owner}_secrets_create`, {
          id,
          name: name ?? values.text('name'),
          value: values.raw('value'),
        })
      }
    >
      {!name && <TextField name="name" label="Name" placeholder="API_TOKEN" required />}
      <TextArea name="value" label="Value" isCode autoComplete="off" required />
    </FormDialog>
  );
  const Frame = workflowId ? Section : Page;
  return (
    <Frame
      title="Secrets"
      about={
        workflowId
          ? 'For this workflow alone. Each overrides the workspace’s of the same name.'
          : 'Values that this workspace’s workflows and tools use, and nobody reads.'
      }
      actions={isAdmin && <NewButton what="secret" dialog={form} />}
    >
      <PagedTable
        label="Secrets"
        pages={usePages(SECRETS, { workspaceId, workflowId }, (data) => data.secrets)}
        empty={
          <Empty icon={LockKeyhole} title="No secrets yet">
            An admin saves a token here, and a request names it as <code>{'{{secrets.NAME}}'}</code>
            .
          </Empty>
        }
        columns={{
          Name: ({ name }) => name,
          'Used as': ({ name }) => <code>{`{{secrets.${name}}}`}</code>,
          Changed: ({ updatedAt }) => <Time value={updatedAt} />,
        }}
        actions={({ id: secret, name }) =>
          isAdmin && (
            <>
              <ChangeButton name={name} dialog={(close) => form(close, name)} />
              <DeleteButton
                name={name}
                about="A node or a tool that names it may fail."
                onConfirm={() => api.call(`${owner}_secrets_delete`, { id, secret })}
              />
            </>
          )
        }
      />
    </Frame>
  );
}

export default function SecretsPage(): ReactNode {
  return <Secrets workspaceId={useTenant().workspace.id} workflowId={null} />;
}
