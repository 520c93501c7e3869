import { Library } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, Route, Switch } from 'wouter';
import { api } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import { useTenant } from '../../data/tenant.ts';
import { EditDialog } from '../../ui/dialog.tsx';
import { Badge } from '../../ui/facts.tsx';
import { TextField } from '../../ui/fields.tsx';
import { NotFound, Page } from '../../ui/page.tsx';
import { ChangeButton, DeleteButton, NewButton } from '../../ui/row-buttons.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import type { Values } from '../../ui/values.ts';
import { BasePage } from './base.tsx';

const BASES = graphql(`
  query KnowledgeBases($workspaceId: UUID!, $after: Cursor) {
    knowledgeBases(
      first: 50
      after: $after
      condition: { workspaceId: $workspaceId }
      orderBy: [NAME_ASC]
    ) {
      nodes {
        id
        name
        description
        isDefault
        fileCount
        passageCount
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

interface BaseDialogProps {
  base?: { id: string; name: string; description: string | null };
  onClose: () => void;
}

function BaseDialog({ base, onClose }: BaseDialogProps): ReactNode {
  const { workspace } = useTenant();
  function save(values: Values): Promise<unknown> {
    const fields = {
      name: values.text('name'),
      description: values.optional('description') ?? null,
    };
    return base
      ? api.call('knowledge_bases_update', { id: base.id, ...fields })
      : api.call('knowledge_bases_create', { ...fields, workspace_id: workspace.id });
  }
  return (
    <EditDialog what="knowledge base" row={base} onSubmit={save} onClose={onClose}>
      <TextField
        name="name"
        label="Name"
        defaultValue={base?.name}
        hint="Agents name it by this."
        required
      />
      <TextField name="description" label="Description" defaultValue={base?.description ?? ''} />
    </EditDialog>
  );
}

function BasesPage(): ReactNode {
  const { workspace } = useTenant();
  return (
    <Page
      title="Knowledge"
      about="Documents that you, your workflows and your agents can search."
      actions={
        <NewButton what="knowledge base" dialog={(close) => <BaseDialog onClose={close} />} />
      }
    >
      <PagedTable
        label="Knowledge bases"
        pages={usePages(BASES, { workspaceId: workspace.id }, (data) => data.knowledgeBases)}
        empty={
          <Empty icon={Library} title="No knowledge bases yet">
            Make one and upload files to it. Searching them needs no model.
          </Empty>
        }
        columns={{
          Name: ({ id, name, description, isDefault }) => (
            <>
              <Link href={`/knowledge/${id}`}>{name}</Link>{' '}
              {isDefault && <Badge tone="info">default</Badge>}
              <small>{description}</small>
            </>
          ),
          Files: ({ fileCount }) => fileCount.toLocaleString('en'),
          Passages: ({ passageCount }) => passageCount.toLocaleString('en'),
        }}
        actions={(base) => (
          <>
            <ChangeButton
              name={base.name}
              dialog={(close) => <BaseDialog base={base} onClose={close} />}
            />
            <DeleteButton
              name={base.name}
              about="Its files are deleted too."
              onConfirm={() => api.call('knowledge_bases_delete', { id: base.id })}
            />
          </>
        )}
      />
    </Page>
  );
}

export default function Knowledge(): ReactNode {
  return (
    <Switch>
      <Route path="/knowledge" component={BasesPage} />
      <Route path="/knowledge/:id">{({ id }) => <BasePage key={id} id={id} />}</Route>
      <Route component={NotFound} />
    </Switch>
  );
}
