import { ChevronLeft, MessageSquareOff, UserPlus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { graphql, useGraphql } from '../../data/graphql.ts';
import { useJoined } from '../../data/socket.ts';
import { useTenant } from '../../data/tenant.ts';
import { Button } from '../../ui/button.tsx';
import { DialogButton, FormDialog } from '../../ui/dialog.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Values } from '../../ui/values.ts';
import { memberTypesOf, PeopleField } from './people-field.tsx';
import { refreshSoon } from './refresh-soon.ts';
import { Timeline } from './timeline.tsx';
import { SUMMARY, titled, type Listed } from './use-conversations.ts';
import { useMarkingRead } from './use-marking-read.ts';
import { MESSAGE } from './use-messages.ts';

const CONVERSATION = graphql(
  `
    query Conversation($id: UUID!) {
      conversation(id: $id) {
        ...Summary
      }
    }
  `,
  [SUMMARY],
);
const PARENT = graphql(
  `
    query Parent($id: UUID!) {
      message(id: $id) {
        ...Line
      }
    }
  `,
  [MESSAGE],
);

const gone = (title: string): ReactNode => <Empty icon={MessageSquareOff} title={title} />;

function Thread({ conversationId, id }: { conversationId: string; id: string }): ReactNode {
  const [, navigate] = useLocation();
  return (
    <section className="pane thread" aria-label="Thread">
      <header>
        <h2>Thread</h2>
        <Button
          look="quiet"
          icon={X}
          label="Close the thread"
          onClick={() => navigate(`/conversations/${conversationId}`)}
        />
      </header>
      <Loaded query={useGraphql(PARENT, { id })}>
        {({ message }) =>
          message ? (
            <Timeline conversationId={conversationId} parent={message} prompt="Reply" />
          ) : (
            gone('This message was deleted')
          )
        }
      </Loaded>
    </section>
  );
}

function Open({ conversation }: { conversation: Listed }): ReactNode {
  const {
    id,
    title,
    description,
    conversationType,
    channelType,
    memberCount,
    unreadCount,
    isChannel,
  } = conversation;
  const { me } = useTenant();
  const [, navigate] = useLocation();
  useJoined([id], refreshSoon);
  useMarkingRead(id, me.id, unreadCount ?? 0);
  async function addMembers(values: Values): Promise<void> {
    for (const [member_id, member_type] of Object.entries(memberTypesOf(values)))
      await api.call('conversation_members_add', { id, member_id, member_type });
  }
  const adding = (close: () => void): ReactNode => (
    <FormDialog
      title="Add people"
      about="They can read all that was said before."
      submit="Add"
      onSubmit={addMembers}
      onClose={close}
    >
      <PeopleField />
    </FormDialog>
  );
  const name = isChannel ? `#${title}` : title;
  return (
    <section className="pane talk" aria-label={name}>
      <header>
        <span className="back">
          <Button
            look="quiet"
            icon={ChevronLeft}
            label="All conversations"
            onClick={() => navigate('/conversations')}
          />
        </span>
        <h2 className="clipped">
          {name}{' '}
          <small>
            {description ??
              (channelType === 'public' ? 'Everyone is in this channel' : `${memberCount} in it`)}
          </small>
        </h2>
        {conversationType !== 'direct' && channelType !== 'public' && (
          <DialogButton look="quiet" icon={UserPlus} label="Add people" dialog={adding} />
        )}
      </header>
      <Timeline conversationId={id} prompt={`Message ${name}`} />
    </section>
  );
}

export function Conversation({ id, threadId }: { id: string; threadId?: string }): ReactNode {
  const { me } = useTenant();
  return (
    <Loaded query={useGraphql(CONVERSATION, { id })}>
      {({ conversation }) =>
        !conversation ? (
          gone('This conversation is gone, or you are not in it')
        ) : (
          <>
            <Open conversation={titled(conversation, me.id)} />
            {threadId && <Thread key={threadId} conversationId={id} id={threadId} />}
          </>
        )
      }
    </Loaded>
  );
}
