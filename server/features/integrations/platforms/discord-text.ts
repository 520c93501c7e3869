// What a Discord message says, gathered from its content, embeds, files and forwarded messages.
import { z } from 'zod';
import { linesOf, listOf, looseText } from './fields.ts';

export const user = z.object({
  id: z.string(),
  username: z.string().nullish(),
  global_name: z.string().nullish(),
  bot: z.boolean().nullish(),
});
const embed = z.object({
  url: looseText,
  title: looseText,
  description: looseText,
  fields: listOf(z.object({ name: z.string(), value: z.string() })),
});
const ownContent = z.object({
  content: z.string().default(''),
  mentions: listOf(user),
  embeds: listOf(embed),
  attachments: listOf(z.object({ url: z.string() })),
  sticker_items: listOf(z.object({ name: z.string() })),
  poll: z.object({ question: z.object({ text: looseText }) }).nullish(),
});
export const discordContent = ownContent.extend({
  message_snapshots: listOf(z.object({ message: ownContent })),
});

export const nameOf = (one: z.infer<typeof user>): string =>
  one.global_name || one.username || one.id;

/** Discord signs a file's URL until the time in `ex`, in hexadecimal seconds. We keep no copy. */
function withExpiry(url: string): string {
  const seconds = /[?&]ex=([\da-f]{1,9})(?:&|$)/i.exec(url)?.[1];
  if (!seconds) return url;
  return `${url} (expires ${new Date(Number.parseInt(seconds, 16) * 1000).toISOString()})`;
}

function embedText({ title, description, fields, url }: z.infer<typeof embed>): string {
  return linesOf(title, description, ...fields.map(({ name, value }) => `${name}: ${value}`), url);
}

function ownText(one: z.infer<typeof ownContent>): string {
  const text = one.content.replace(/<a?(:\w+:)\d+>/g, '$1').replace(/<@!?(\d+)>/g, (markup, id) => {
    const mentioned = one.mentions.find((other) => other.id === id);
    return mentioned ? `@${nameOf(mentioned)}` : markup;
  });
  // The preview of a link adds nothing to it, and may have its address in another spelling.
  const embeds = one.embeds.filter(({ url }) => !url || !/https?:\/\//.test(text));
  return linesOf(
    text,
    one.poll?.question.text,
    ...embeds.map(embedText),
    ...one.attachments.map(({ url }) => withExpiry(url)),
    ...one.sticker_items.map(({ name }) => `:${name}:`),
  );
}

export function textOf(content: z.infer<typeof discordContent>): string {
  const forwarded = content.message_snapshots.map(({ message }) => message);
  return linesOf(...[content, ...forwarded].map(ownText));
}
