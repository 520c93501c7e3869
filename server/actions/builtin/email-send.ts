import { z } from 'zod';
import { forMarkup } from '../../core/expressions/index.ts';
import { nonBlank } from '../../core/operations/fields.ts';
import { asItIs, defineAction, renderingAsText } from '../action.ts';
import { NO_SMTP_URL, mailbox, sendBySmtp } from '../smtp.ts';

const MAX_RECIPIENTS = 50;

/** At the commas that are not inside a quoted name. */
const splitList = (text: string): string[] =>
  text.match(/(?:"[^"]*"|[^,;"]|")+/g)?.filter((part) => part.trim()) ?? [];

const recipients = z
  .preprocess(
    (value) => (typeof value === 'string' ? splitList(value) : value),
    z.array(mailbox).max(MAX_RECIPIENTS),
  )
  .describe('A list of addresses, or one text with commas.');
const content = z.string().max(500_000).nullish();

export const sendEmail = defineAction({
  name: 'email.send',
  description: 'Send an email, through the mail server in the secret SMTP_URL',
  domain: 'messaging',
  riskLevel: 'medium',
  isWrite: () => true,
  render: renderingAsText({
    subject: asItIs,
    text: asItIs,
    body: asItIs,
    message: asItIs,
    html: forMarkup,
  }),
  whyUnconnected: ({ secrets }) => (secrets.has('SMTP_URL') ? undefined : NO_SMTP_URL),
  args: z
    .object({
      to: recipients.refine((list) => list.length > 0, 'must have an address'),
      cc: recipients.nullish(),
      bcc: recipients.nullish(),
      from: mailbox.nullish(),
      reply_to: mailbox.nullish(),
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
