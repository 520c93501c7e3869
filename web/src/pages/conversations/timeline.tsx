import type { ReactNode } from 'react';
import { api } from '../../data/api.ts';
import { Button } from '../../ui/button.tsx';
import { Composer } from '../../ui/composer.tsx';
import { Loaded } from '../../ui/states.tsx';
import { MessageLine } from './message.tsx';
import { refreshSoon } from './refresh-soon.ts';
import { useAnnouncingTyping, WhoIsTyping } from './typing.tsx';
import { useMessages, type Message } from './use-messages.ts';

interface TimelineProps {
  conversationId: string;
  /** Of the thread, when it shows one. */
  parent?: Message;
  prompt: string;
}

/** An agent answers in a group when it is mentioned by its slug. */
function mentionsIn(content: string): { mentions: string[] } | undefined {
  const mentions = content
    .toLowerCase()
    .match(/(?<=(?:^|\s)@)[\w-]{1,100}/g)
    ?.slice(0, 20);
  return mentions && { mentions };
}

let lastSent: Promise<unknown> = Promise.resolve();

export function Timeline({ conversationId, parent, prompt }: TimelineProps): ReactNode {
  const messages = useMessages(conversationId, parent?.id ?? null);
  const announceTyping = useAnnouncingTyping(conversationId);
  function send(content: string): Promise<unknown> {
    // In turn, so that quick messages keep their order.
    const post = (): Promise<unknown> =>
      api.call('messages_create', {
        channel_id: conversationId,
        content,
        metadata: mentionsIn(content),
        parent_message_id: parent?.id,
      });
    lastSent = lastSent.then(post, post).then(refreshSoon);
    return lastSent;
  }
  return (
    <>
      <div
        className="timeline"
        role="log"
        aria-label={parent ? 'Replies' : 'Messages'}
        tabIndex={0}
      >
        <Loaded query={messages}>
          {(rows) => (
            <div>
              {parent && (
                <div className="thread-start">
                  <MessageLine message={parent} />
                </div>
              )}
              {messages.loadMore && (
                <div className="row centre">
                  <Button onClick={() => messages.loadMore?.()}>Show earlier</Button>
                </div>
              )}
              {rows.length === 0 && !parent && (
                <p className="muted start">Nothing has been said yet.</p>
              )}
              {rows.map((message) => (
                <MessageLine
                  key={message.id}
                  message={message}
                  threadHref={
                    parent ? undefined : `/conversations/${conversationId}/threads/${message.id}`
                  }
                />
              ))}
            </div>
          )}
        </Loaded>
      </div>
      <footer>
        {!parent && <WhoIsTyping conversationId={conversationId} />}
        <Composer label={prompt} onSend={send} onType={announceTyping} />
      </footer>
    </>
  );
}
