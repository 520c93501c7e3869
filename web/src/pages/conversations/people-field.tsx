import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { graphql, usePages } from '../../data/graphql.ts';
import { useTenant } from '../../data/tenant.ts';
import { CheckboxGroup } from '../../ui/fields.tsx';
import { SearchField } from '../../ui/search-box.tsx';
import { Loaded } from '../../ui/states.tsx';
import { MoreButton } from '../../ui/table.tsx';
import type { Values } from '../../ui/values.ts';

const USERS = graphql(`
  query UsersToPick($text: String!, $after: Cursor) {
    users(
      first: 50
      after: $after
      orderBy: [DISPLAY_NAME_ASC]
      filter: { kind: { notEqualTo: "agent" }, displayName: { includesInsensitive: $text } }
    ) {
      nodes {
        id
        displayName
        membership {
          role
        }
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

const AGENTS = graphql(`
  query AgentsToPick($text: String!, $after: Cursor) {
    agents(
      first: 50
      after: $after
      orderBy: [NAME_ASC]
      filter: { name: { includesInsensitive: $text } }
    ) {
      nodes {
        id
        name
        slug
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

interface Candidate {
  value: string;
  label: string;
  isAgent: boolean;
}

const AGENT_HINT = 'In a group, an agent answers the messages that have its @name.';
const NOBODY_HINT = (
  <>
    Nobody else is here yet. <Link href="/members">Invite someone</Link>
  </>
);

/** Those who are ticked stay in the list, whatever is searched for next. */
export function PeopleField({ hasAgents = true }: { hasAgents?: boolean }): ReactNode {
  const { me } = useTenant();
  const [text, setText] = useState('');
  const [ticked, setTicked] = useState<Candidate[]>([]);
  const users = usePages(USERS, { text }, (data) => data.users);
  const agents = usePages(AGENTS, { text }, (data) => data.agents, { enabled: hasAgents });
  const found: Candidate[] = [
    ...(users.data ?? [])
      .filter(({ id, membership }) => membership && id !== me.id)
      .map(({ id, displayName }) => ({ value: id, label: displayName, isAgent: false })),
    ...((hasAgents && agents.data) || []).map(({ id, name, slug }) => ({
      value: id,
      label: `${name} (@${slug})`,
      isAgent: true,
    })),
  ];
  const choices = [
    ...ticked.filter(({ value }) => !found.some((each) => each.value === value)),
    ...found,
  ];
  const toggle = (value: string, isTicked: boolean): void =>
    setTicked(
      choices.filter((each) =>
        each.value === value ? isTicked : ticked.some((other) => other.value === each.value),
      ),
    );
  const more = [users.loadMore, hasAgents && agents.loadMore].filter((load) => !!load);
  const isSettled = users.data && (agents.data || !hasAgents) && more.length === 0;
  return (
    <>
      <SearchField label="Find by name" value={text} onSearch={setText} />
      <CheckboxGroup
        name="member_ids"
        label="With"
        choices={choices}
        onToggle={toggle}
        hint={
          isSettled && found.length === 0
            ? text
              ? 'Nobody has that name.'
              : NOBODY_HINT
            : choices.some(({ isAgent }) => isAgent) && AGENT_HINT
        }
      />
      {ticked.map(
        ({ value, isAgent }) =>
          isAgent && <input key={value} type="hidden" name="agent_ids" value={value} />,
      )}
      <Loaded<unknown> query={hasAgents && users.data ? agents : users}>
        {() =>
          more.length > 0 && <MoreButton load={() => Promise.all(more.map((load) => load()))} />
        }
      </Loaded>
    </>
  );
}

/** Those who are ticked in a `PeopleField`, each with the type that the API wants for them. */
export function memberTypesOf(values: Values): Record<string, 'user' | 'agent'> {
  const agents = values.checked('agent_ids');
  return Object.fromEntries(
    values.checked('member_ids').map((id) => [id, agents.includes(id) ? 'agent' : 'user']),
  );
}
