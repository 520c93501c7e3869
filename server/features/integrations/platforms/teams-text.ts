// What a Teams message says, gathered from its text, cards and files.
import { Parser } from 'htmlparser2';
import { z } from 'zod';
import { isJsonObject } from '../../../core/json.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import { jsonOrNothing } from './exchange.ts';
import { linesOf, listOf, looseText } from './fields.ts';
import { textOrNothing, textsIn } from './nested-text.ts';

const ENTITIES: Record<string, string> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  '#39': "'",
  nbsp: ' ',
};
const ENDS_A_LINE = /^(br|p|div|li|tr|h\d|blockquote|pre)$/;

const attachment = z.object({
  contentType: looseText,
  contentUrl: looseText,
  content: z.unknown().optional(),
});
export const teamsContent = z.object({ text: looseText, attachments: listOf(attachment) });

/** The mention of the bot is only how a message gets to it. */
function plainText(text: string, botName: string | null | undefined): string {
  return text
    .replace(/<at\b[^<>]*>([^<]*)<\/at>/g, (_, name: string) =>
      name === botName ? '' : `@${name}`,
    )
    .replace(
      /&(amp|lt|gt|quot|apos|#39|nbsp);/g,
      (entity, name: string) => ENTITIES[name] ?? entity,
    )
    .trim();
}

function textOfHtml(html: unknown): string {
  let text = '';
  new Parser({
    ontext: (words) => (text += words),
    onclosetag: (name) => (text += ENDS_A_LINE.test(name) ? '\n' : name === 'td' ? ' ' : ''),
  }).end(textOrNothing(html) ?? '');
  return linesOf(...text.split('\n').map((line) => line.trim()));
}

function adaptiveText({ type, text, inlines, title, value }: JsonObject): string | undefined {
  if (type === 'TextBlock') return textOrNothing(text);
  if (type === 'RichTextBlock' && Array.isArray(inlines)) {
    return inlines
      .map((run: unknown) => textOrNothing(isJsonObject(run) ? run.text : run))
      .join('');
  }
  // The labels of buttons and inputs are no part of what was said.
  if (/^(Action|Input)/.test(textOrNothing(type) ?? '')) return '';
  const isFact = typeof title === 'string' && typeof value === 'string';
  return isFact ? `${title}: ${value}` : undefined;
}

function attachmentText({ contentType, contentUrl, content }: z.infer<typeof attachment>): string {
  const card = typeof content === 'string' ? jsonOrNothing(content) : content;
  if (contentUrl || !isJsonObject(card)) return contentUrl ?? '';
  if (contentType === 'application/vnd.microsoft.card.adaptive') {
    return linesOf(...textsIn(card.body, adaptiveText));
  }
  // Hero and thumbnail cards have the first three, and a forwarded message has the last.
  const { title, subtitle, text, originalMessageContent } = card;
  return linesOf(
    textOrNothing(title),
    textOrNothing(subtitle),
    textOfHtml(text),
    textOfHtml(originalMessageContent),
  );
}

export function textOf(
  { text, attachments }: z.infer<typeof teamsContent>,
  botName: string | null | undefined,
): string {
  // This attachment repeats `text` where there is any.
  const html = attachments.find(({ contentType }) => contentType === 'text/html');
  return linesOf(
    text ? plainText(text, botName) : textOfHtml(html?.content),
    ...attachments.filter((one) => one !== html).map(attachmentText),
  );
}
