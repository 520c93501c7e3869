import { bytesFor, tokensIn } from '../../models/index.ts';
import type { Entry } from './types.ts';

const TOKENS_A_MESSAGE = 4;
const CUT_MARK = '… [cut]';

export function sizeOf(entries: Entry[]): number {
  return entries.reduce(
    (sum, { content, tool_calls }) =>
      sum + TOKENS_A_MESSAGE + tokensIn(content + (tool_calls ? JSON.stringify(tool_calls) : '')),
    0,
  );
}

export function cutTo(text: string, bytes: number): string {
  if (Buffer.byteLength(text) <= bytes) return text;
  const start = Buffer.from(text).toString('utf8', 0, Math.max(bytes - CUT_MARK.length - 2, 0));
  return start.replace(/\uFFFD$/, '') + CUT_MARK;
}

/** A message with the results of its calls. Results whose call is gone are dropped. */
function groupsOf(entries: Entry[]): Entry[][] {
  const groups: Entry[][] = [];
  for (const entry of entries) {
    if (entry.role === 'tool') groups.at(-1)?.push(entry);
    else groups.push([entry]);
  }
  return groups;
}

function withResultsCut(group: Entry[], tokens: number): Entry[] {
  if (group.length === 1 || sizeOf(group) <= tokens) return group;
  const share = (tokens - sizeOf(group.slice(0, 1))) / (group.length - 1) - TOKENS_A_MESSAGE;
  const bytes = Math.max(bytesFor(Math.floor(share)), 200);
  return group.map((entry) =>
    entry.role === 'tool' ? { ...entry, content: cutTo(entry.content, bytes) } : entry,
  );
}

/**
 * The newest entries that fit into `tokens`. The user's last message and the newest step always
 * stay, a call never parts from its result, and the first entry is the user's, as providers ask.
 */
export function fitHistory(entries: Entry[], tokens: number): Entry[] {
  const groups = groupsOf(entries);
  const question = groups.findLast(([first]) => first?.role === 'user') ?? [];
  const kept: Entry[][] = [];
  let room = tokens - sizeOf(question);
  for (const group of groups.toReversed()) {
    if (group === question) {
      kept.push(group);
      continue;
    }
    const isNewest = kept.length === 0;
    const fitted = isNewest ? withResultsCut(group, room) : group;
    room -= sizeOf(fitted);
    if (room < 0 && !isNewest) break;
    kept.push(fitted);
  }
  if (!kept.includes(question)) kept.push(question);
  const history = kept.reverse().flat();
  return history.slice(history.findIndex(({ role }) => role === 'user'));
}
