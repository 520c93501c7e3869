import { graphql, rowsOf, useGraphql, type ResultOf } from '../../data/graphql.ts';
import type { Pages } from '../../data/pages.ts';
import { useTenant } from '../../data/tenant.ts';

export const SUMMARY = graphql(`
  fragment Summary on Conversation {
    id
    name
    description
    conversationType
    channelType
    unreadCount
    memberCount
    members(first: 4) {
      nodes {
        user {
          id
          displayName
        }
      }
    }
  }
`);

const CONVERSATIONS = graphql(
  `
    query Conversations($workspaceId: UUID!) {
      channels: conversations(
        first: 100
        condition: { workspaceId: $workspaceId, conversationType: "channel" }
        orderBy: [NAME_ASC]
      ) {
        nodes {
          ...Summary
        }
      }
      others: conversations(
        first: 100
        condition: { isArchived: false }
        filter: { conversationType: { notEqualTo: "channel" } }
        orderBy: [UPDATED_AT_DESC]
      ) {
        nodes {
          ...Summary
        }
      }
    }
  `,
  [SUMMARY],
);

export type Listed = ResultOf<typeof SUMMARY> & { title: string; isChannel: boolean };

/** One with no name goes by the others in it. */
export function titled(conversation: ResultOf<typeof SUMMARY>, myId: string): Listed {
  const others = rowsOf(conversation.members).flatMap(({ user }) =>
    user && user.id !== myId ? user.displayName : [],
  );
  const isChannel = conversation.conversationType === 'channel';
  return {
    ...conversation,
    isChannel,
    title: conversation.name ?? (others.join(', ') || 'Only you'),
  };
}

/** The workspace's channels, then the user's most recent conversations. */
export function useConversations(): Omit<Pages<Listed>, 'loadMore'> {
  const { me, workspace } = useTenant();
  // No event tells of a conversation that someone else has just begun.
  const { data, error, refetch } = useGraphql(
    CONVERSATIONS,
    { workspaceId: workspace.id },
    { refetchInterval: 10_000 },
  );
  return {
    error,
    refetch,
    data:
      data && [...rowsOf(data.channels), ...rowsOf(data.others)].map((row) => titled(row, me.id)),
  };
}
