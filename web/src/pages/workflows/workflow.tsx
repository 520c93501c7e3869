import { Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { rowsOf, useGraphql } from '../../data/graphql.ts';
import { ConfirmButton, DialogButton, FormDialog } from '../../ui/dialog.tsx';
import { Checkbox, TextField } from '../../ui/fields.tsx';
import { NotFound, Page, Tabs } from '../../ui/page.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { Secrets } from '../secrets.tsx';
import type { Definition } from './definition.ts';
import { Editor } from './editor/index.tsx';
import { setDraft } from './editor/use-draft.ts';
import { Revisions } from './revisions.tsx';
import { Runs } from './runs.tsx';
import { Schedules } from './schedules.tsx';
import { Triggers } from './triggers.tsx';
import { WORKFLOW, type Workflow } from './workflow-query.ts';

const TABS: { path: string; label: string; show: (workflow: Workflow) => ReactNode }[] = [
  {
    path: '',
    label: 'Editor',
    show: (workflow) => (
      <Editor workflow={workflow} saved={rowsOf(workflow.revisions)[0]?.definition as Definition} />
    ),
  },
  { path: '/runs', label: 'Runs', show: (workflow) => <Runs workflow={workflow} /> },
  { path: '/revisions', label: 'Revisions', show: (workflow) => <Revisions workflow={workflow} /> },
  { path: '/schedules', label: 'Schedules', show: ({ id }) => <Schedules id={id} /> },
  { path: '/triggers', label: 'Triggers', show: ({ id }) => <Triggers id={id} /> },
  {
    path: '/secrets',
    label: 'Secrets',
    show: ({ id, workspaceId }) => <Secrets workspaceId={workspaceId} workflowId={id} />,
  },
];

function Actions({
  workflow: { id, name, description, status },
}: {
  workflow: Workflow;
}): ReactNode {
  const [, navigate] = useLocation();
  const form = (close: () => void): ReactNode => (
    <FormDialog
      title="Change the workflow"
      submit="Save"
      onClose={close}
      onSubmit={(values) =>
        api.call('workflows_update', {
          id,
          name: values.text('name'),
          description: values.optional('description') ?? null,
          status: values.isChecked('status') ? 'archived' : 'active',
        })
      }
    >
      <TextField name="name" label="Name" defaultValue={name} required />
      <TextField name="description" label="Description" defaultValue={description ?? ''} />
      <Checkbox
        name="status"
        label="Archived"
        hint="It keeps its history, and does not run."
        defaultChecked={status === 'archived'}
      />
    </FormDialog>
  );
  async function remove(): Promise<void> {
    await api.call('workflows_delete', { id });
    setDraft(id, undefined);
    navigate('/workflows');
  }
  return (
    <>
      <DialogButton icon={Pencil} label="Rename or archive" dialog={form} />
      <ConfirmButton
        icon={Trash2}
        label="Delete the workflow"
        question="Delete the workflow?"
        about="Its runs, revisions, schedules and triggers are deleted too."
        verb="Delete"
        onConfirm={remove}
      />
    </>
  );
}

export function WorkflowPage({ id, tab }: { id: string; tab?: string }): ReactNode {
  const current = TABS.find(({ path }) => path === (tab ? `/${tab}` : ''));
  return (
    <Loaded query={useGraphql(WORKFLOW, { id })}>
      {({ workflow }) =>
        !workflow || !current ? (
          <NotFound />
        ) : (
          <Page
            title={workflow.name}
            about={workflow.description}
            parent={{ href: '/workflows', label: 'Workflows' }}
            actions={<Actions workflow={workflow} />}
            isFull
          >
            <Tabs
              tabs={TABS.map(({ path, label }) => ({ href: `/workflows/${id}${path}`, label }))}
            />
            {workflow.status === 'archived' && (
              <Notice tone="warn">It is archived, so it does not run.</Notice>
            )}
            {current.show(workflow)}
          </Page>
        )
      }
    </Loaded>
  );
}
