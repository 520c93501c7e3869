import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { id, nonBlank } from '../../core/operations/fields.ts';
import { asItIs, defineAction, renderingAsText } from '../actions/index.ts';
import { postMessageAndMayCommit } from './message-queries.ts';

export const postMessage = defineAction({
  name: 'conversation.post_message',
  description: 'Post a message in a conversation or a channel, as the caller',
  domain: 'messaging',
  riskLevel: 'low',
  isWrite: () => true,
  scopesToSave: ['conversations:write', 'actions:execute'],
  render: renderingAsText({ message: asItIs }),
  args: z.object({
    conversation_id: id.describe('Of a conversation or a channel.'),
    message: nonBlank(40_000),
    parent_message_id: id.nullish().describe('The message that this one replies to.'),
  }),
  async inspect(db, args) {
    const rows = await db.query<{ channel_type: string | null }>(
      sql`select channel_type from lvng.conversations where id = ${args.conversation_id}`,
    );
    return { isConfidential: found(rows, 'Conversation').channel_type !== 'public' };
  },
  async commit(db, { conversation_id, message, parent_message_id }, { keyring }) {
    const content = keyring.mask(message);
    const { data } = await postMessageAndMayCommit(db, conversation_id, {
      content,
      message_type: 'user',
      parent_message_id,
    });
    return {
      id: data.id,
      message_id: data.id,
      conversation_id,
      content,
      created_at: data.created_at,
    };
  },
});
