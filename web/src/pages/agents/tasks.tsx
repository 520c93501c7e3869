import { ListTodo } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { useOffsetPages } from '../../data/queries.ts';
import { FormDialog } from '../../ui/dialog.tsx';
import { Status, Time } from '../../ui/facts.tsx';
import { TextArea, TextField } from '../../ui/fields.tsx';
import { Section } from '../../ui/page.tsx';
import { NewButton } from '../../ui/row-buttons.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import type { Values } from '../../ui/values.ts';
import type { Agent } from './agent-query.ts';

function NewTaskDialog({ agent, onClose }: { agent: Agent; onClose: () => void }): ReactNode {
  const [, navigate] = useLocation();
  async function create(values: Values): Promise<void> {
    const { data } = await api.call('tasks_create', {
      agent: agent.id,
      title: values.text('title'),
      description: values.optional('description'),
    });
    navigate(`/agents/tasks/${data.id}`);
  }
  return (
    <FormDialog title="New task" submit="Start" onSubmit={create} onClose={onClose}>
      <TextField name="title" label="Title" required />
      <TextArea name="description" label="Description" rows={5} />
    </FormDialog>
  );
}

export function Tasks({ agent }: { agent: Agent }): ReactNode {
  // GraphQL cannot choose tasks by their agent.
  const pages = useOffsetPages(
    ['tasks', agent.id],
    (offset) => api.call('tasks_list', { agent: agent.id, offset }),
    (tasks) => tasks.some(({ finished_at }) => !finished_at),
  );
  return (
    <Section
      title="Tasks"
      about="What you gave it to do in the background."
      actions={
        <NewButton
          what="task"
          dialog={(close) => <NewTaskDialog agent={agent} onClose={close} />}
        />
      }
    >
      <PagedTable
        label="Tasks"
        pages={pages}
        empty={
          <Empty icon={ListTodo} title="No tasks yet">
            A task goes on when you leave the page, and through a restart.
          </Empty>
        }
        columns={{
          Task: ({ id, title }) => <Link href={`/agents/tasks/${id}`}>{title}</Link>,
          Status: ({ status }) => <Status value={status} />,
          Given: ({ created_at }) => <Time value={created_at} />,
          Ended: ({ finished_at }) => <Time value={finished_at} />,
        }}
      />
    </Section>
  );
}
