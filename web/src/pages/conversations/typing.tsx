import { useEffect, useRef, useState, type ReactNode } from 'react';
import { useNames } from '../../data/people.ts';
import { sendTyping, useSocketEvents } from '../../data/socket.ts';

const REPEAT_MS = 3000;
const FADE_MS = 5000;

/** Call what it gives at each key. It tells the others no more often than they need. */
export function useAnnouncingTyping(conversationId: string): () => void {
  const lastAt = useRef(0);
  return () => {
    if (Date.now() - lastAt.current < REPEAT_MS) return;
    if (sendTyping(conversationId)) lastAt.current = Date.now();
  };
}

export function WhoIsTyping({ conversationId }: { conversationId: string }): ReactNode {
  const [typists, setTypists] = useState<{ id: string; until: number }[]>([]);
  useSocketEvents((name, payload) => {
    if ((payload.conversationId ?? payload.conversation_id) !== conversationId) return;
    if (name !== 'typing' && name !== 'message.created') return;
    const id = (payload.userId ?? payload.user_id) as string;
    const renewed = payload.isTyping ? [{ id, until: Date.now() + FADE_MS }] : [];
    setTypists((known) => [...known.filter((each) => each.id !== id), ...renewed]);
  });
  useEffect(() => {
    if (!typists[0]) return undefined;
    const timer = setTimeout(
      () => setTypists((known) => known.slice(1)),
      typists[0].until - Date.now(),
    );
    return () => clearTimeout(timer);
  }, [typists]);

  const names = new Intl.ListFormat('en').format(useNames(typists.map(({ id }) => id)));
  return (
    <small className="typing clipped" role="status">
      {names && `${names} ${typists.length > 1 ? 'are' : 'is'} typing…`}
    </small>
  );
}
