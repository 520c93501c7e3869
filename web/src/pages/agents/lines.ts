// A session as it is shown: what was said, and each tool call together with its result.
import type { StreamEvent, ToolCall } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import type { Pages } from '../../data/pages.ts';

export interface Said {
  kind: 'user' | 'assistant';
  content: string;
  /** Of the person who answered in the agent's place. */
  authorId?: string | null;
  status?: string | null;
}
export type Call = ToolCall & { kind: 'call'; status: string; output?: string };
export type Line = Said | Call;

const MESSAGES = graphql(`
  query SessionMessages($id: UUID!, $after: Cursor) {
    agentSession(id: $id) {
      messages(first: 100, after: $after, orderBy: [NUMBER_DESC]) {
        nodes {
          role
          content
          authorId
          status
          callId
          toolCalls
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

/** A session that has no id yet has no lines. */
export function useLines(
  id: string | undefined,
  pollWhile: (lastRole: string | undefined) => boolean,
): Pages<Line> {
  const pages = usePages(MESSAGES, { id: id ?? '' }, (data) => data.agentSession?.messages, {
    enabled: id !== undefined,
    pollWhile: ([newest]) => pollWhile(newest?.role),
    pollMs: 3000,
  });
  const results = new Map(pages.data?.map((message) => [message.callId, message]));
  const lines = pages.data?.toReversed().flatMap(({ role, toolCalls, ...said }): Line[] => {
    if (role === 'tool') return [];
    const calls = ((toolCalls ?? []) as ToolCall[]).map((call): Call => {
      const { status, content } = results.get(call.call_id) ?? {};
      return { ...call, kind: 'call', status: status ?? 'pending', output: content };
    });
    return said.content ? [{ ...said, kind: role as Said['kind'] }, ...calls] : calls;
  });
  return { ...pages, data: id === undefined ? [] : lines };
}

export function withEvent(lines: Line[], { event, data }: StreamEvent): Line[] {
  if (event === 'message_delta') {
    const [last, content] = [lines.at(-1), data.content as string];
    return last?.kind === 'assistant'
      ? lines.with(-1, { ...last, content: last.content + content })
      : [...lines, { kind: 'assistant', content }];
  }
  if (event !== 'tool_call' && event !== 'tool_result') return lines;
  // A call that was confirmed is there already.
  const index = lines.findIndex((line) => line.kind === 'call' && line.call_id === data.call_id);
  const call = { input: {}, ...lines[index], kind: 'call', status: 'running', ...data } as Call;
  return index < 0 ? [...lines, call] : lines.with(index, call);
}
