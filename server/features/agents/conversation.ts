import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { notFound } from '../../core/errors.ts';
import type { Entry } from './turn/types.ts';

const MAX_MESSAGES = 50;

interface Row {
  id: string;
  content: string;
  author: string;
  is_agent: boolean;
  is_direct: boolean;
}

export interface Scene {
  isDirect: boolean;
  /** What was said before the message that the agent answers. */
  preface: Entry[];
  background?: string;
}

/** Read as the message's author, so the agent sees no more than they do. */
export async function readScene(db: Db, agentId: string, messageId: string): Promise<Scene> {
  const [asked, ...earlier] = await db.query<Row>(sql`
    select m.id, m.content, m.user_id is not distinct from ${agentId} as is_agent, c.direct_with is not null as is_direct,
      coalesce(u.display_name, m.metadata ->> 'author', 'Someone') as author
    from lvng.messages asked
    join lvng.conversations c on c.id = asked.conversation_id
    cross join lateral (
      select * from lvng.messages e where e.conversation_id = asked.conversation_id and e.number <= asked.number
        and (e.user_id is distinct from ${agentId} or e.message_type <> 'system')
      order by e.number desc limit ${MAX_MESSAGES + 1}
    ) m
    left join lvng.users u on u.id = m.user_id
    where asked.id = ${messageId} order by m.number desc`);
  if (!asked) throw notFound('Conversation');
  const { is_direct: isDirect, author } = asked;
  const preface = earlier.reverse().map((row): Entry => ({
    id: row.id,
    role: row.is_agent ? 'assistant' : 'user',
    content: row.is_agent || isDirect ? row.content : `${row.author}: ${row.content}`,
  }));
  const background = `You are in a conversation of several people. Earlier messages begin with their author's name. The last is for you, from ${JSON.stringify(author)}.`;
  return { isDirect, preface, background: isDirect ? undefined : background };
}
