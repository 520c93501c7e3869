import { hash } from 'node:crypto';
import { unescape } from 'node:querystring';
import { parsedText } from '../../core/operations/fields.ts';
import type { EffectContext } from './action.ts';
import { throughBreaker } from './breaker.ts';
import { ActionError } from './errors.ts';

export const NO_SMTP_URL =
  'Email is not connected: give the workspace or the workflow a secret named SMTP_URL';

const MAILBOX =
  /^(?:([^<>\r\n]*)<([^\s@<>,;"()]+@[^\s@<>,;"()]+)>|([^\s@<>,;"()]+@[^\s@<>,;"()]+))$/;

interface Mail {
  to: string[];
  cc?: string[] | null;
  bcc?: string[] | null;
  from?: string | null;
  reply_to?: string | null;
  subject: string;
  text?: string | null;
  html?: string | null;
}

const isMailbox = (text: string): boolean => text.length <= 500 && MAILBOX.test(text);

export const mailbox = parsedText(
  (text) => (isMailbox(text.trim()) ? text.trim() : undefined),
  'must be an email address, alone or as Name <address>',
);

/** As an object it is one address, and is never parsed as a list. */
function addressOf(text: string): { name: string; address: string } {
  const [, name = '', enclosed, bare = ''] = MAILBOX.exec(text) ?? [];
  return { name: name.trim().replace(/^"|"$/g, ''), address: enclosed ?? bare };
}

function serverOf({ keyring }: EffectContext): URL {
  const text = keyring.get('SMTP_URL');
  if (text === undefined) throw new ActionError(NO_SMTP_URL, { code: 'NOT_CONNECTED' });
  const url = URL.parse(text);
  if (!url?.hostname || !/^smtps?:$/.test(url.protocol)) {
    throw new ActionError(
      'The secret SMTP_URL must look like smtp://user:password@host:587, or begin with smtps://. Percent-encode any #, / or ? in the password',
      { code: 'NOT_CONNECTED' },
    );
  }
  keyring.add(unescape(url.password));
  return url;
}

function senderOf(mail: Mail, server: URL, { services }: EffectContext): string {
  // A query reads a plus sign as a space, which no address has.
  const given = server.searchParams.get('from')?.trim();
  const configured = given?.replace(/^[^<]*$|<.*/, (address) => address.replaceAll(' ', '+'));
  if (!mail.from && configured && !isMailbox(configured)) {
    throw new ActionError('In the secret SMTP_URL, from must be an email address', {
      code: 'NOT_CONNECTED',
    });
  }
  const candidates = [
    mail.from,
    configured,
    unescape(server.username),
    services.config.LVNG_MAIL_FROM,
  ];
  const sender = candidates.find((text) => text && isMailbox(text));
  if (!sender) throw new ActionError('args.from is required', { code: 'VALIDATION_ERROR' });
  return sender;
}

function failureOf(error: unknown): ActionError {
  const { responseCode, response, code } = error as {
    responseCode?: number;
    response?: string;
    code?: string;
  };
  if (responseCode)
    return new ActionError(`The mail server answered ${response}`, {
      isTemporary: responseCode < 500,
    });
  return new ActionError(
    `The exchange with the mail server failed (${code}): ${(error as Error).message}`,
    { isTemporary: true },
  );
}

export async function sendBySmtp(mail: Mail, context: EffectContext): Promise<unknown> {
  const { services, idempotencyKey, timeoutMs, signal } = context;
  const server = serverOf(context);
  const from = addressOf(senderOf(mail, server, context));
  const secure = server.protocol === 'smtps:';
  const port = Number(server.port || (secure ? 465 : 587));
  const option = (name: string): string | null => server.searchParams.get(name);
  const { createTransport } = await import('nodemailer');

  return throughBreaker(context, `smtp://${server.hostname}:${port}`, () =>
    services.outbound.withConnection(
      { host: server.hostname, port, timeoutMs, signal },
      async (connection) => {
        // Never the URL itself: nodemailer would take any option from it, such as a program to run.
        const transport = createTransport({
          connection,
          host: server.hostname.replace(/^\[|\]$/g, ''),
          port,
          secure,
          auth: server.username
            ? { user: unescape(server.username), pass: unescape(server.password) }
            : undefined,
          requireTLS: option('requireTLS') === 'true',
          ignoreTLS: option('ignoreTLS') === 'true',
          tls: { rejectUnauthorized: option('tls.rejectUnauthorized') !== 'false' },
          disableFileAccess: true,
          disableUrlAccess: true,
        });
        const { messageId, accepted, rejected } = await transport
          .sendMail({
            // SMTP has no idempotency key, but many mailboxes drop a second message with the same id.
            messageId: `<${hash('sha256', idempotencyKey).slice(0, 32)}@${from.address.split('@')[1]}>`,
            from,
            to: mail.to.map(addressOf),
            cc: mail.cc?.map(addressOf),
            bcc: mail.bcc?.map(addressOf),
            replyTo: mail.reply_to ? addressOf(mail.reply_to) : undefined,
            subject: mail.subject,
            text: mail.text ?? undefined,
            html: mail.html ?? undefined,
          })
          .catch((error: unknown) => Promise.reject(failureOf(error)));
        return { message_id: messageId, accepted, rejected };
      },
    ),
  );
}
