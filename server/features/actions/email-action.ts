import { z } from 'zod';
import { type Escape, forMarkup } from '../../core/expressions/index.ts';
import { nonBlank } from '../../core/operations/fields.ts';
import { type Action, asItIs, defineAction, renderingAsText } from './action.ts';
import { NO_SMTP_URL, mailbox, sendBySmtp } from './smtp.ts';

const MAX_RECIPIENTS = 50;

/** At the commas that are not inside a quoted name. */
const splitList = (text: string): string[] =>
  text.match(/(?:"[^"]*"|[^,;"]|")+/g)?.filter((part) => part.trim()) ?? [];

/** What a template gives for a missing name, and many models for a field that they do not use. */
const isBlank = (value: unknown): boolean => typeof value === 'string' && !value.trim();

function listOf(value: unknown): unknown {
  if (typeof value === 'string') return splitList(value);
  return Array.isArray(value) ? value.filter((one) => !isBlank(one)) : value;
}

const recipients = z
  .preprocess(listOf, z.array(mailbox).max(MAX_RECIPIENTS))
  .describe('A list of addresses, or one text with commas.');
const optionalMailbox = z
  .preprocess((value) => (isBlank(value) ? null : value), mailbox.nullish())
  .optional();
const content = z.string().max(500_000).nullish();

const ADDRESS_FIELDS = ['to', 'cc', 'bcc', 'from', 'reply_to'];
const TEXT_FIELDS = {
  subject: asItIs,
  text: asItIs,
  body: asItIs,
  message: asItIs,
  html: forMarkup,
};
const forMailbox: Escape = (text) => text.replace(/[\s,;"<>]+/g, ' ').trim();

/** In `{{name}} <{{email}}>` a marker is a part of one mailbox. Elsewhere it may give a list. */
const renderMail: Action['render'] = (settings, rendering) => {
  const named = ADDRESS_FIELDS.filter((field) => {
    const template = settings[field];
    return typeof template === 'string' && /<[^<>]+>\s*(?:[,;]|$)/.test(template);
  });
  const escapes = Object.fromEntries(named.map((field) => [field, forMailbox]));
  return renderingAsText({ ...TEXT_FIELDS, ...escapes })?.(settings, rendering);
};

export const sendEmail = defineAction({
  name: 'email.send',
  description: 'Send an email, through the mail server in the secret SMTP_URL',
  domain: 'messaging',
  riskLevel: 'medium',
  isWrite: () => true,
  render: renderMail,
  whyUnconnected: ({ secrets }) => (secrets.has('SMTP_URL') ? undefined : NO_SMTP_URL),
  args: z
    .object({
      to: recipients.refine((list) => list.length > 0, 'must have an address'),
      cc: recipients.nullish(),
      bcc: recipients.nullish(),
      from: optionalMailbox,
      reply_to: optionalMailbox,
      subject: nonBlank(1000),
      text: content,
      body: content.describe('Another name for `text`.'),
      message: content.describe('Another name for `text`.'),
      html: content,
    })
    .transform(({ body, message, ...mail }) => ({ ...mail, text: mail.text ?? body ?? message }))
    .refine(({ text, html }) => typeof (text ?? html) === 'string', {
      path: ['text'],
      error: 'or html is required',
    }),
  send: sendBySmtp,
});
