import type { Config } from './config.ts';

interface Mail {
  to: string;
  subject: string;
  text?: string;
  html?: string;
}

export type SendMail = (mail: Mail) => Promise<void>;

const TIMEOUT_MS = 10_000;

/** Undefined when the operator configured no mail server. */
export function createMailer({ SMTP_URL, LVNG_MAIL_FROM }: Config): SendMail | undefined {
  if (!SMTP_URL) return undefined;
  return async ({ to, ...content }) => {
    const { createTransport } = await import('nodemailer');
    const transport = createTransport({
      url: SMTP_URL,
      connectionTimeout: TIMEOUT_MS,
      greetingTimeout: TIMEOUT_MS,
      socketTimeout: TIMEOUT_MS,
    });
    // As an object, the recipient is one address and is never parsed as a list.
    await transport.sendMail({ ...content, from: LVNG_MAIL_FROM, to: { name: '', address: to } });
  };
}
