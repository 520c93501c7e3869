// What a Slack message says, gathered from its text, blocks, attachments and files.
import { z } from 'zod';
import type { JsonObject } from '../../../core/operations/fields.ts';
import { linesOf, listOf, looseText } from './fields.ts';
import { textOrNothing, textsIn } from './nested-text.ts';

export const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>' };
const MARKUP = /<([^<>|\s]+)(?:\|([^<>]*))?>/g;

const files = listOf(z.object({ name: looseText, permalink: looseText }));
const attachment = z.object({
  is_share: z.boolean().catch(false),
  from_url: looseText,
  original_url: looseText,
  author_name: looseText,
  pretext: looseText,
  title: looseText,
  text: looseText,
  fallback: looseText,
  fields: listOf(z.object({ title: looseText, value: looseText })),
  blocks: z.unknown().optional(),
  message_blocks: z.unknown().optional(),
  files,
});
export const slackContent = z.object({
  text: looseText,
  blocks: z.unknown().optional(),
  attachments: listOf(attachment),
  files,
});

const escaped = (text: unknown): string =>
  (textOrNothing(text) ?? '').replace(/[&<>]/g, (character) => ESCAPES[character] ?? character);

/** In one pass, so that `&amp;gt;` becomes `&gt;`. */
export function unescapeSlack(text: string): string {
  return text.replace(/&(?:amp|lt|gt);/g, (entity) => ENTITIES[entity] ?? entity);
}

function inlineMarkup(element: JsonObject): string {
  const { type, text, url, name, user_id, channel_id, range } = element;
  if (type === 'user') return `<@${escaped(user_id)}>`;
  if (type === 'channel') return `<#${escaped(channel_id)}>`;
  if (type === 'broadcast') return `<!${escaped(range)}>`;
  if (type === 'emoji') return `:${escaped(name)}:`;
  return type === 'link' ? `<${escaped(url)}|${escaped(text)}>` : escaped(text);
}

function blockMarkup({ type, text, elements, image_url }: JsonObject): string | undefined {
  if (type === 'mrkdwn') return textOrNothing(text);
  if (type === 'plain_text' || type === 'markdown' || type === 'raw_text') return escaped(text);
  if (type === 'image') return escaped(image_url);
  // The labels of buttons and menus are no part of what was said.
  if (type === 'actions' || type === 'button') return '';
  const isParagraph = /^rich_text_(section|quote|preformatted)$/.test(textOrNothing(type) ?? '');
  return isParagraph ? textsIn(elements, inlineMarkup).join('') : undefined;
}

const blocksMarkup = (blocks: unknown): string => linesOf(...textsIn(blocks, blockMarkup));

const linksTo = (shared: z.infer<typeof files>): string[] =>
  shared.map(({ permalink, name }) => escaped(permalink ?? name));

function attachmentMarkup(one: z.infer<typeof attachment>): string {
  const said = linesOf(
    one.pretext,
    one.title,
    one.text || blocksMarkup([one.blocks, one.message_blocks]),
    ...one.fields.map(({ title, value }) => [title, value].filter(Boolean).join(': ')),
    ...linksTo(one.files),
  );
  if (!said) return one.fallback ?? '';
  return one.author_name ? `${escaped(one.author_name)}: ${said}` : said;
}

/** All of it in Slack's markup. Blocks repeat `text` where there is any. */
export function markupOf(content: z.infer<typeof slackContent>): string {
  const own = content.text || blocksMarkup(content.blocks);
  // Slack adds the preview of a link by an edit, and the link is in the text already.
  const shared = content.attachments.filter(
    ({ is_share, from_url, original_url }) => !own || is_share || !(from_url || original_url),
  );
  return linesOf(own, ...shared.map(attachmentMarkup), ...linksTo(content.files));
}

/** `names` has the people whom the text mentions, by `@id`. */
export function plainText(markup: string, names: Map<string, string>): string {
  const readable = markup.replace(MARKUP, (_, target: string, label?: string) => {
    if (target.startsWith('#')) return `#${label || target.slice(1)}`;
    if (target.startsWith('@')) return `@${label || names.get(target) || target.slice(1)}`;
    if (target.startsWith('!')) return label || `@${target.slice(1)}`;
    // Slack makes a link of what was typed as example.com.
    return label && !target.endsWith(label) ? `${label} (${target})` : label || target;
  });
  return unescapeSlack(readable);
}
