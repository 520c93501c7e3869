import type { Answer } from '../judge.ts';
import type { User } from '../parties.ts';

export async function answerOf(sent: Promise<Response>): Promise<Answer> {
  const response = await sent;
  return { isSuccess: response.ok, text: withoutRequestId(await response.text()) };
}

/** It would make every refusal differ from every other. */
export const withoutRequestId = (text: string): string =>
  text.replace(/("request_?id":)"[^"]*"/gi, '$1null');

export function post(user: User | undefined, path: string, body: unknown): Promise<Answer> {
  if (!user) throw new TypeError(`${path} takes a credential`);
  return answerOf(user.request(path, { method: 'POST', body: JSON.stringify(body) }));
}

/** Why the rightful caller got nothing, from an answer of any way. */
export function reasonOf({ isSuccess, text }: Answer): string {
  if (isSuccess) return 'The answer lacks the row';
  return /"message":"((?:[^"\\]|\\.)*)"/.exec(text)?.[1]?.replace(/\\(.)/g, '$1') ?? text;
}
