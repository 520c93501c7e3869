import { Brain, Eraser } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import { ConfirmButton } from '../../ui/dialog.tsx';
import { Time } from '../../ui/facts.tsx';
import { Section } from '../../ui/page.tsx';
import { DeleteButton } from '../../ui/row-buttons.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import type { Agent } from './agent-query.ts';
import { END_USER, nameOfEndUser } from './end-user.ts';

const MEMORIES = graphql(
  `
    query Memories($agentId: UUID!, $after: Cursor) {
      agent(id: $agentId) {
        memories(first: 50, after: $after, orderBy: [CREATED_AT_DESC]) {
          nodes {
            id
            content
            createdAt
            endUser {
              ...EndUserName
            }
          }
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  `,
  [END_USER],
);

export function Memories({ agent }: { agent: Agent }): ReactNode {
  const pages = usePages(MEMORIES, { agentId: agent.id }, (data) => data.agent?.memories);
  return (
    <Section
      title="Memories"
      about="Its notes about you, and about end users. Colleagues’ notes are their own."
      actions={
        Boolean(pages.data?.length) && (
          <ConfirmButton
            icon={Eraser}
            question="Erase all of these notes?"
            about="The agent forgets them. Its sessions stay."
            verb="Erase"
            onConfirm={() => api.call('agent_memories_erase', { agent: agent.id })}
          >
            Erase all
          </ConfirmButton>
        )
      }
    >
      <PagedTable
        label="Memories"
        pages={pages}
        empty={
          <Empty icon={Brain} title="It remembers nothing">
            {agent.memory
              ? 'It takes notes as you talk.'
              : 'Its memory is switched off in its settings.'}
          </Empty>
        }
        columns={{
          Note: ({ content }) => content,
          About: ({ endUser }) => (endUser ? nameOfEndUser(endUser) : 'You'),
          Written: ({ createdAt }) => <Time value={createdAt} />,
        }}
        actions={({ id, content }) => (
          <DeleteButton
            name="the note"
            about={content}
            onConfirm={() => api.call('agent_memories_delete', { agent: agent.id, id })}
          />
        )}
      />
    </Section>
  );
}
