import { z } from 'zod';
import type { AdapterContext } from '../platform.ts';
import { PlatformError } from '../platform-error.ts';
import { exchange, readAnswer, unreachable } from './exchange.ts';

const BAD_TOKEN = "Set config.bot_token to the app's current Bot User OAuth Token";
const ADVICE: Partial<Record<string, string>> = {
  invalid_auth: BAD_TOKEN,
  not_authed: BAD_TOKEN,
  token_revoked: BAD_TOKEN,
  token_expired: BAD_TOKEN,
  account_inactive: 'The app was removed from the Slack workspace: install it again',
  not_in_channel: 'The bot is not in the channel: add it there with /invite',
  channel_not_found: 'The channel does not exist, or is private and the bot was not invited',
  is_archived: 'The channel is archived',
  restricted_action: "The Slack workspace's settings do not let the bot post there",
  restricted_action_non_threadable_channel: 'The channel takes no replies',
  restricted_action_thread_only_channel: 'The channel takes only replies',
};
const TEMPORARY =
  /^(internal_error|fatal_error|service_unavailable|request_timeout|rate_?limited)$/;
const ABOUT_THE_MESSAGE = [
  'msg_too_long',
  'msg_blocks_too_long',
  'no_text',
  'cant_update_message',
  'cant_delete_message',
  'edit_window_closed',
  'cannot_reply_to_message',
  'thread_not_found',
  'restricted_action_thread_locked',
  'restricted_action_non_threadable_channel',
  'restricted_action_thread_only_channel',
];

const refusal = z.object({
  error: z.string().regex(/^[a-z_]{1,60}$/),
  needed: z
    .string()
    .regex(/^[a-z_.:, ]{1,200}$/)
    .optional()
    .catch(undefined),
});

export class SlackRefusal extends PlatformError {
  readonly code: string;
  readonly neededScope: string | undefined;

  constructor({ error, needed }: z.infer<typeof refusal>) {
    const advice =
      error === 'missing_scope'
        ? `Give the app the scope ${needed ?? 'that this takes'}, and install it again`
        : ADVICE[error];
    super(`Slack answered ${error}${advice ? `. ${advice}` : ''}`, {
      isTemporary: TEMPORARY.test(error),
      isAboutMessage: ABOUT_THE_MESSAGE.includes(error),
    });
    this.code = error;
    this.neededScope = needed;
  }
}

export type CallSlack = <Shape>(
  method: string,
  options: Record<string, unknown>,
  shape: z.ZodType<Shape>,
) => Promise<Shape>;

const quiet = (): void => {};

export function slackCaller(token: string, { settings, signal }: AdapterContext): CallSlack {
  return async (method, options, shape) => {
    const sdk = await import('@slack/web-api');
    const client = new sdk.WebClient(token, {
      slackApiUrl: settings.SLACK_API_URL,
      // It would otherwise retry for 30 minutes, and write to the console.
      retryConfig: { retries: 0 },
      logger: {
        debug: quiet,
        info: quiet,
        warn: quiet,
        error: quiet,
        setLevel: quiet,
        setName: quiet,
        getLevel: () => sdk.LogLevel.ERROR,
      },
      fetch: (url, init) => exchange('Slack', url, init as RequestInit, signal),
    });
    try {
      return readAnswer('Slack', shape, await client.apiCall(method, options));
    } catch (error) {
      if (error instanceof sdk.WebAPIPlatformError) {
        throw new SlackRefusal(readAnswer('Slack', refusal, error.data));
      }
      if (error instanceof sdk.WebAPIHTTPError) {
        throw new PlatformError(`Slack answered with the status ${error.statusCode}`);
      }
      const cause = error instanceof sdk.WebAPIRequestError ? error.original : error;
      throw cause instanceof PlatformError ? cause : unreachable('Slack', cause, signal);
    }
  };
}
