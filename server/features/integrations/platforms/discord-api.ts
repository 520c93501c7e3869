import type { REST, RequestData, RequestMethod, ResponseLike } from '@discordjs/rest';
import { LRUCache } from 'lru-cache';
import type { z } from 'zod';
import type { AdapterContext } from '../platform.ts';
import { PlatformError } from '../platform-error.ts';
import { exchange, readAnswer, unreachable } from './exchange.ts';

export const UNKNOWN_MESSAGE = 10_008;
const NO_ACCESS = 'The bot has no access there: invite it to the server, and give it View Channel';
const ADVICE: Partial<Record<number, string>> = {
  401: "The bot token is invalid: set config.bot_token to the bot's current token",
  403: NO_ACCESS,
  10_003: 'The channel does not exist',
  10_004: 'The bot is not in the server that config.guild_id names',
  50_001: `Missing Access. ${NO_ACCESS}`,
  50_008: 'The channel takes no messages',
  50_013: 'Missing Permissions. Give the bot Send Messages and Read Message History in the channel',
  200_000: "The server's AutoMod has blocked a message",
};

export class DiscordRefusal extends PlatformError {
  readonly code: number;

  constructor(status: number, code: number) {
    const advice = ADVICE[code] ?? ADVICE[status];
    super(`Discord answered ${status}${code ? ` (${code})` : ''}${advice ? `. ${advice}` : ''}`, {
      isAboutMessage: status === 400 || status === 413,
    });
    this.code = code;
  }
}

export type CallDiscord = <Shape>(
  method: `${RequestMethod}`,
  path: string[],
  data: Pick<RequestData, 'body' | 'query'>,
  shape: z.ZodType<Shape>,
) => Promise<Shape>;

// A client keeps count of its bot's rate limits, and holds a request back that would break one.
const clients = new LRUCache<string, REST>({ max: 1000, ttl: 3600_000, ttlAutopurge: true });

export function discordCaller(token: string, { settings, signal }: AdapterContext): CallDiscord {
  return async (method, path, data, shape) => {
    const sdk = await import('@discordjs/rest');
    const key = `${settings.DISCORD_API_URL} ${token}`;
    const client =
      clients.get(key) ??
      new sdk.REST({
        api: settings.DISCORD_API_URL,
        retries: 0,
        // `exchange` has the time limit. This one only has to outlast its waits.
        timeout: 150_000,
        hashSweepInterval: 0,
        handlerSweepInterval: 0,
        rejectOnRateLimit: ({ timeToReset }) => timeToReset > 30_000,
        makeRequest: (url, init) =>
          exchange(
            'Discord',
            url,
            init as RequestInit,
            init.signal ?? AbortSignal.any([]),
          ) as Promise<ResponseLike>,
      });
    if (!clients.has(key)) clients.set(key, client);

    try {
      // It forgets its token after a 401, and never takes its listener off a signal.
      const answer = await client.setToken(token).request({
        ...data,
        method: method as RequestMethod,
        fullRoute: `/${path.join('/')}`,
        signal: AbortSignal.any([signal]),
      });
      return readAnswer('Discord', shape, answer);
    } catch (error) {
      if (error instanceof sdk.DiscordAPIError) {
        throw new DiscordRefusal(error.status, Number(error.code) || 0);
      }
      if (error instanceof sdk.RateLimitError) {
        const retryAfter = error.timeToReset / 1000;
        throw new PlatformError("Discord's rate limit is reached", {
          isTemporary: true,
          retryAfter,
        });
      }
      throw error instanceof PlatformError ? error : unreachable('Discord', error, signal);
    }
  };
}
