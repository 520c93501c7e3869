import { Trash2 } from 'lucide-react';
import type { ComponentType, ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { useGraphql } from '../../data/graphql.ts';
import { ConfirmButton } from '../../ui/dialog.tsx';
import { NotFound, Page, Tabs } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { AGENT, type Agent } from './agent-query.ts';
import { Chat } from './chat.tsx';
import { Memories } from './memories.tsx';
import { Settings } from './settings.tsx';
import { Tasks } from './tasks.tsx';

/** By the end of its address. */
const TABS: Record<string, { label: string; Tab: ComponentType<{ agent: Agent }> }> = {
  '': { label: 'Chat', Tab: Chat },
  '/tasks': { label: 'Tasks', Tab: Tasks },
  '/memories': { label: 'Memories', Tab: Memories },
  '/settings': { label: 'Settings', Tab: Settings },
};

export function AgentPage({ id, tab }: { id: string; tab?: string }): ReactNode {
  const [, navigate] = useLocation();
  const tabs = Object.entries(TABS).map(([end, { label }]) => ({
    href: `/agents/${id}${end}`,
    label,
  }));
  const Tab = TABS[tab ? `/${tab}` : '']?.Tab;
  return (
    <Loaded query={useGraphql(AGENT, { id })}>
      {({ agent }) =>
        !agent || !Tab ? (
          <NotFound />
        ) : (
          <Page
            title={agent.name}
            about={agent.description}
            parent={{ href: '/agents', label: 'Agents' }}
            actions={
              tab === 'settings' && (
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
            <Tab agent={agent} />
          </Page>
        )
      }
    </Loaded>
  );
}
