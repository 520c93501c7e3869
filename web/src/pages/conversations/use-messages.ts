import { useState } from 'react';
import type { Message as MessageRow } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import type { Pages } from '../../data/pages.ts';
import { useSocketEvents } from '../../data/socket.ts';

export const MESSAGE = graphql(`
  fragment Line on Message {
    id
    number
    content
    userId
    metadata
    createdAt
    editedAt
    parentMessageId
    user {
      displayName
    }
    childMessages(first: 1) {
      totalCount
    }
  }
`);

const MESSAGES = graphql(
  `
    query Messages($conversationId: UUID!, $parentId: UUID, $after: Cursor) {
      messages(
        first: 50
        after: $after
        condition: { conversationId: $conversationId, parentMessageId: $parentId }
        orderBy: [NUMBER_DESC]
      ) {
        nodes {
          ...Line
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [MESSAGE],
);

export interface Message {
  id: string;
  number: number;
  content: string;
  userId: string | null;
  metadata: unknown;
  createdAt: string;
  editedAt: string | null;
  user?: { displayName: string } | null;
  childMessages?: { totalCount: number };
}

function fromEvent({
  id,
  number,
  content,
  user_id,
  metadata,
  created_at,
  edited_at,
}: MessageRow): Message {
  return {
    id,
    number,
    content,
    userId: user_id,
    metadata,
    createdAt: created_at,
    editedAt: edited_at,
  };
}

/** Those with no parent, or one thread's, oldest first: what was read, and the events since. */
export function useMessages(conversationId: string, parentId: string | null): Pages<Message> {
  const pages = usePages(MESSAGES, { conversationId, parentId }, (data) => data.messages);
  const [arrived, setArrived] = useState(new Map<string, Message | undefined>());
  useSocketEvents((name, payload) => {
    if (!name.startsWith('message.') || payload.conversation_id !== conversationId) return;
    const row = payload as unknown as MessageRow;
    const isHere = name !== 'message.deleted' && row.parent_message_id === parentId;
    setArrived((known) => new Map(known).set(row.id, isHere ? fromEvent(row) : undefined));
  });

  const merged = new Map<string, Message>(pages.data?.map((message) => [message.id, message]));
  const oldest = pages.loadMore ? (pages.data?.at(-1)?.number ?? 0) : 0;
  for (const [id, message] of arrived) {
    if (!message) merged.delete(id);
    else if (message.number >= oldest) merged.set(id, { ...merged.get(id), ...message });
  }
  return { ...pages, data: pages.data && [...merged.values()].sort((a, b) => a.number - b.number) };
}
