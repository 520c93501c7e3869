import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { graphql, useGraphql, type ResultOf } from '../../data/graphql.ts';
import { ConfirmButton } from '../../ui/dialog.tsx';
import { NotFound, Page, Tabs } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Chat } from './chat.tsx';
import { Settings } from './settings.tsx';

const AGENT = graphql(`
  query Agent($id: UUID!) {
    agent(id: $id) {
      id
      workspaceId
      name
      slug
      description
      status
      systemPrompt
      model
      tools
      confirmBefore
      knowledgeBases
      mcpServers
      canSpawn
      memory
      temperature
      maxSteps
      maxContextSize
      guardrails
    }
  }
`);

export type Agent = NonNullable<ResultOf<typeof AGENT>['agent']>;

export function AgentPage({ id, tab }: { id: string; tab?: string }): ReactNode {
  const [, navigate] = useLocation();
  const tabs = [
    { href: `/agents/${id}`, label: 'Chat' },
    { href: `/agents/${id}/settings`, label: 'Settings' },
  ];
  return (
    <Loaded query={useGraphql(AGENT, { id })}>
      {({ agent }) =>
        !agent || (tab && tab !== 'settings') ? (
          <NotFound />
        ) : (
          <Page
            title={agent.name}
            about={agent.description}
            parent={{ href: '/agents', label: 'Agents' }}
            actions={
              tab && (
                <ConfirmButton
                  icon={Trash2}
                  label="Delete the agent"
                  question="Delete the agent?"
                  about="Its sessions, tasks and memories are deleted too."
                  verb="Delete"
                  onConfirm={() =>
                    api.call('agents_delete', { agent: id }).then(() => navigate('/agents'))
                  }
                />
              )
            }
            isFull
          >
            <Tabs tabs={tabs} />
            {tab ? <Settings agent={agent} /> : <Chat agent={agent} />}
          </Page>
        )
      }
    </Loaded>
  );
}
