import { print } from '@0no-co/graphql.web';
import { useEffect, useSyncExternalStore } from 'react';
import { api } from '../../data/api.ts';
import { graphql, rowsOf, type ResultOf } from '../../data/graphql.ts';
import { refreshSoon } from './refresh-soon.ts';

const NEWEST = graphql(`
  query NewestOfOthers($conversationId: UUID!, $me: UUID!, $after: Cursor) {
    messages(
      first: 100
      after: $after
      condition: { conversationId: $conversationId }
      filter: { or: [{ userId: { notEqualTo: $me } }, { userId: { isNull: true } }] }
      orderBy: [NUMBER_DESC]
    ) {
      nodes {
        id
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

/** The most that one receipt takes. */
const MAX_IDS = 1000;

async function markRead(conversationId: string, me: string, count: number): Promise<void> {
  const ids: string[] = [];
  let after: string | null | undefined;
  do {
    const { messages } = await api.graphql<ResultOf<typeof NEWEST>>(print(NEWEST), {
      conversationId,
      me,
      after,
    });
    ids.push(...rowsOf(messages).map(({ id }) => id));
    after = messages?.pageInfo.hasNextPage ? messages.pageInfo.endCursor : null;
  } while (after && ids.length < Math.min(count, MAX_IDS));
  if (ids.length > 0)
    await api.call('read_receipts_create', { id: conversationId, message_ids: ids });
}

function onVisibilityChange(listener: () => void): () => void {
  document.addEventListener('visibilitychange', listener);
  return () => document.removeEventListener('visibilitychange', listener);
}

/** An open conversation is read, while its tab can be seen. */
export function useMarkingRead(id: string, me: string, unreadCount: number): void {
  const isVisible = useSyncExternalStore(onVisibilityChange, () => !document.hidden);
  useEffect(() => {
    // A failure leaves the count, and the next message tries again.
    if (isVisible && unreadCount > 0) markRead(id, me, unreadCount).then(refreshSoon, () => {});
  }, [id, me, unreadCount, isVisible]);
}
