import './agents.css';
import { Bot } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, Route, Switch, useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import { useTenant } from '../../data/tenant.ts';
import { ButtonLink } from '../../ui/button.tsx';
import { FormDialog } from '../../ui/dialog.tsx';
import { Status, Tags } from '../../ui/facts.tsx';
import { TextArea, TextField } from '../../ui/fields.tsx';
import { NotFound, Page, Tabs } from '../../ui/page.tsx';
import { NewButton } from '../../ui/row-buttons.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import type { Values } from '../../ui/values.ts';
import { AgentPage } from './agent.tsx';
import { EndUsers } from './end-users.tsx';
import { HandedOverPage, Inbox } from './inbox.tsx';
import { TaskPage } from './task.tsx';

const AGENTS = graphql(`
  query Agents($workspaceId: UUID!, $after: Cursor) {
    agents(
      first: 50
      after: $after
      condition: { workspaceId: $workspaceId }
      orderBy: [NAME_ASC]
    ) {
      nodes {
        id
        name
        description
        model
        tools
        status
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

const TABS = [
  { href: '/agents', label: 'All agents' },
  { href: '/agents/end-users', label: 'End users' },
];
const ADMIN_TABS = [...TABS, { href: '/agents/inbox', label: 'Handed over' }];

function NewAgentDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { workspace } = useTenant();
  const [, navigate] = useLocation();
  async function create(values: Values): Promise<void> {
    const { data } = await api.call('agents_create', {
      name: values.text('name'),
      system_prompt: values.optional('system_prompt'),
      workspace_id: workspace.id,
    });
    navigate(`/agents/${data.id}/settings`);
  }
  return (
    <FormDialog
      title="New agent"
      about="You choose its model and tools next."
      submit="Create"
      onSubmit={create}
      onClose={onClose}
    >
      <TextField name="name" label="Name" placeholder="Support" required />
      <TextArea name="system_prompt" label="Instructions" rows={5} />
    </FormDialog>
  );
}

function AgentList(): ReactNode {
  const { workspace } = useTenant();
  return (
    <PagedTable
      label="Agents"
      pages={usePages(AGENTS, { workspaceId: workspace.id }, (data) => data.agents)}
      empty={
        <Empty
          icon={Bot}
          title="No agents yet"
          action={<ButtonLink href="/models">See your models</ButtonLink>}
        >
          An agent needs a model to answer: one of your own, or this server’s.
        </Empty>
      }
      columns={{
        Name: ({ id, name, description }) => (
          <>
            <Link href={`/agents/${id}`}>{name}</Link>
            <small>{description}</small>
          </>
        ),
        Model: ({ model }) => model ?? 'The default',
        Tools: ({ tools }) => (tools.length > 0 ? <Tags values={tools} /> : '—'),
        Status: ({ status }) => <Status value={status} />,
      }}
    />
  );
}

function AgentsPage({ children }: { children: ReactNode }): ReactNode {
  return (
    <Page
      title="Agents"
      about="Models with instructions and tools. Each acts as whoever talks to it."
      actions={<NewButton what="agent" dialog={(close) => <NewAgentDialog onClose={close} />} />}
    >
      <Tabs tabs={useTenant().isAdmin ? ADMIN_TABS : TABS} />
      {children}
    </Page>
  );
}

export default function Agents(): ReactNode {
  return (
    <Switch>
      <Route path="/agents">
        <AgentsPage>
          <AgentList />
        </AgentsPage>
      </Route>
      <Route path="/agents/end-users">
        <AgentsPage>
          <EndUsers />
        </AgentsPage>
      </Route>
      <Route path="/agents/tasks/:id">{({ id }) => <TaskPage key={id} id={id} />}</Route>
      <Route path="/agents/inbox">
        <AgentsPage>
          <Inbox />
        </AgentsPage>
      </Route>
      <Route path="/agents/inbox/:id">{({ id }) => <HandedOverPage id={id} />}</Route>
      <Route path="/agents/:id/:tab?">
        {({ id, tab }) => <AgentPage key={id} id={id} tab={tab} />}
      </Route>
      <Route component={NotFound} />
    </Switch>
  );
}
