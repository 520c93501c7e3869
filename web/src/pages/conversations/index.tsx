import './conversations.css';
import { Hash, Lock, MessagesSquare, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useRoute } from 'wouter';
import { useJoined, useSocketEvents } from '../../data/socket.ts';
import { Avatar } from '../../ui/avatar.tsx';
import { DialogButton } from '../../ui/dialog.tsx';
import { useTitle } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Conversation } from './conversation.tsx';
import { NewChannelDialog, NewConversationDialog } from './dialogs.tsx';
import { refreshSoon } from './refresh-soon.ts';
import { useConversations, type Listed } from './use-conversations.ts';

// Each join counts against the socket's throttle. The others' counts follow when the list is next read.
const MAX_JOINED = 40;

function Entries({ rows, openId }: { rows: Listed[]; openId?: string }): ReactNode {
  if (rows.length === 0) return <small>None yet</small>;
  return rows.map(({ id, title, isChannel, channelType, unreadCount }) => (
    <Link key={id} href={`/conversations/${id}`} aria-current={id === openId ? 'page' : undefined}>
      {!isChannel ? <Avatar name={title} /> : channelType === 'private' ? <Lock /> : <Hash />}
      <span className="clipped">{title}</span>
      {id !== openId && Boolean(unreadCount) && (
        <span className="unread">
          {unreadCount}
          <span className="unseen"> unread</span>
        </span>
      )}
    </Link>
  ));
}

export default function ConversationsPage(): ReactNode {
  const [, params] = useRoute<{ id: string; threadId?: string }>(
    '/conversations/:id/:threads?/:threadId?',
  );
  const query = useConversations();
  const rows = query.data ?? [];
  useTitle(rows.find(({ id }) => id === params?.id)?.title ?? 'Conversations');
  useJoined(
    rows.slice(0, MAX_JOINED).map(({ id }) => id),
    refreshSoon,
  );
  useSocketEvents((name) => {
    if (/^(message|member)\./.test(name)) refreshSoon();
  });
  return (
    <div
      className="conversations"
      data-depth={params?.threadId ? 'thread' : params ? 'talk' : 'list'}
    >
      <h1 className="unseen">Conversations</h1>
      <nav className="pane list" aria-label="Conversations">
        <Loaded query={query}>
          {() => (
            <>
              <header>
                <h2>Channels</h2>
                <DialogButton
                  look="quiet"
                  icon={Plus}
                  label="New channel"
                  dialog={(close) => <NewChannelDialog onClose={close} />}
                />
              </header>
              <Entries rows={rows.filter(({ isChannel }) => isChannel)} openId={params?.id} />
              <header>
                <h2>Conversations</h2>
                <DialogButton
                  look="quiet"
                  icon={Plus}
                  label="New conversation"
                  dialog={(close) => <NewConversationDialog onClose={close} />}
                />
              </header>
              <Entries rows={rows.filter(({ isChannel }) => !isChannel)} openId={params?.id} />
            </>
          )}
        </Loaded>
      </nav>
      <div className="panes">
        {params ? (
          <Conversation key={params.id} id={params.id} threadId={params.threadId} />
        ) : (
          <Empty
            icon={MessagesSquare}
            title={rows.length > 0 ? 'Choose a conversation' : 'Start talking'}
          >
            A channel is open to the whole customer, and a conversation only to those in it.
          </Empty>
        )}
      </div>
    </div>
  );
}
