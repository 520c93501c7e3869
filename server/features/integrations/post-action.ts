import { z } from 'zod';
import { nonBlank } from '../../core/operations/fields.ts';
import {
  type Action,
  ActionError,
  type EffectContext,
  asItIs,
  defineAction,
  renderingAsText,
  throughBreaker,
} from '../actions/index.ts';
import { PlatformError } from './platform-error.ts';
import { platformNames } from './platforms/index.ts';
import { connectedPlatforms, postToPlatform } from './post.ts';

const args = z.object({
  channel: nonBlank(500).trim().describe("The platform's id, or `#name`."),
  message: nonBlank(40_000).describe('Plain text: it mentions nobody.'),
});

async function post(
  platform: string,
  given: z.output<typeof args>,
  context: EffectContext,
): Promise<unknown> {
  const { workspaceId, idempotencyKey, timeoutMs } = context;
  const timeout = AbortSignal.timeout(timeoutMs);
  const signal = context.signal ? AbortSignal.any([context.signal, timeout]) : timeout;
  try {
    return await postToPlatform(
      { ...context, signal },
      { ...given, platform, workspaceId, idempotencyKey },
    );
  } catch (error) {
    if (error === timeout.reason) {
      throw new ActionError(`There was no answer within ${timeoutMs / 1000} seconds`, {
        isTemporary: true,
      });
    }
    if (!(error instanceof PlatformError)) throw error;
    const platforms = await context.inScope((db) => connectedPlatforms(db, workspaceId));
    throw new ActionError(error.message, {
      code: platforms.includes(platform) ? 'ACTION_FAILED' : 'NOT_CONNECTED',
      isTemporary: error.isTemporary,
      retryAfterSeconds: error.retryAfter,
    });
  }
}

export const platformPosts: Action[] = platformNames.map((platform) =>
  defineAction({
    name: `${platform}.post_message`,
    description: `Post a message in a channel, through the workspace's ${platform} integration`,
    domain: 'messaging',
    riskLevel: 'medium',
    isWrite: () => true,
    render: renderingAsText({ channel: asItIs, message: asItIs }),
    connectedProviders: connectedPlatforms,
    whyUnconnected: ({ providers }) =>
      providers.has(platform)
        ? undefined
        : `${platform} is not connected: the workspace has no enabled integration for it`,
    args,
    send: (given, context) =>
      throughBreaker(context, `${platform} ${context.workspaceId}`, () =>
        post(platform, given, context),
      ),
  }),
);
