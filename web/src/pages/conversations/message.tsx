import { MessageSquareReply, Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { usePerson } from '../../data/people.ts';
import { useTenant } from '../../data/tenant.ts';
import { Avatar } from '../../ui/avatar.tsx';
import { Button } from '../../ui/button.tsx';
import { ConfirmButton, DialogButton, FormDialog } from '../../ui/dialog.tsx';
import { Badge, Time } from '../../ui/facts.tsx';
import { TextArea } from '../../ui/fields.tsx';
import { AgentRequest } from './agent-request.tsx';
import type { Message } from './use-messages.ts';

/** With no `threadHref`, it is in a thread already. */
export function MessageLine({
  message,
  threadHref,
}: {
  message: Message;
  threadHref?: string;
}): ReactNode {
  const { id, content, userId, user, metadata, createdAt, editedAt, childMessages } = message;
  const { me } = useTenant();
  const [, navigate] = useLocation();
  // Any user can write metadata, so its author counts only where the server left the user out.
  const { author = 'Someone', session_id, call_id } = Object(metadata) as Record<string, unknown>;
  const person = usePerson(userId);
  const isAgent = person?.kind === 'agent';
  const name = userId ? ((user ?? person)?.displayName ?? userId.slice(0, 8)) : String(author);
  const replies = childMessages?.totalCount ?? 0;
  const editor = (close: () => void): ReactNode => (
    <FormDialog
      title="Edit the message"
      submit="Save"
      onClose={close}
      onSubmit={(values) => api.call('messages_update', { id, content: values.raw('content') })}
    >
      <TextArea name="content" label="Message" rows={5} defaultValue={content} required />
    </FormDialog>
  );
  return (
    <article className="message">
      <Avatar name={name} />
      <div>
        <strong>{name}</strong> {!userId && <Badge>synced</Badge>}
        {isAgent && <Badge>agent</Badge>}{' '}
        <small>
          <Time value={createdAt} /> {editedAt && '· edited'}
        </small>
        <p className="written">{content}</p>
        {isAgent && typeof session_id === 'string' && typeof call_id === 'string' && (
          <AgentRequest sessionId={session_id} callId={call_id} />
        )}
        {threadHref && replies > 0 && (
          <Link href={threadHref}>
            {replies} {replies === 1 ? 'reply' : 'replies'}
          </Link>
        )}
      </div>
      <div className="tools">
        {threadHref && (
          <Button
            look="quiet"
            icon={MessageSquareReply}
            label="Reply in a thread"
            onClick={() => navigate(threadHref)}
          />
        )}
        {userId === me.id && (
          <DialogButton look="quiet" icon={Pencil} label="Edit" dialog={editor} />
        )}
        {userId === me.id && (
          <ConfirmButton
            look="quiet"
            icon={Trash2}
            label="Delete"
            question="Delete the message?"
            about="Its replies stay."
            verb="Delete it"
            onConfirm={() => api.call('messages_delete', { id })}
          />
        )}
      </div>
    </article>
  );
}
