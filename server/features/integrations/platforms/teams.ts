// Graph lists the channels. It lets no app post to them, so messages go through the Bot Framework.
import { z } from 'zod';
import { definePlatform, type Platform, type RemoteChannel } from '../platform.ts';
import { PlatformError } from '../platform-error.ts';
import { readAnswer } from './exchange.ts';
import { identifier, postedId, remoteId } from './fields.ts';
import { receiveActivity } from './teams-activities.ts';
import { teamsCaller, teamsConfig, TeamsRefusal, tokenFor } from './teams-api.ts';

const channelPage = z.object({
  value: z.array(
    z.object({
      id: remoteId,
      displayName: z.string(),
      description: z.string().nullish(),
      membershipType: z.string().nullish(),
    }),
  ),
  '@odata.nextLink': z.url().nullish(),
});

// Teams may answer 202 with no body, having delivered.
const posted = z.object({ id: postedId }).catch({ id: null });

// With no mention entities nobody is pinged, and as plain text no HTML is read.
const activityOf = (text: string): object => ({ type: 'message', textFormat: 'plain', text });

function unlessGone(error: unknown): void {
  if (!(error instanceof TeamsRefusal && error.status === 404)) throw error;
}

export const teams: Platform = definePlatform({
  name: 'teams',
  title: 'Teams',
  config: teamsConfig,
  maxLength: 7000,
  connect(config, adapterContext) {
    const { settings, serviceUrl } = adapterContext;
    const call = teamsCaller(config, adapterContext);
    const firstPage = `${settings.MICROSOFT_GRAPH_URL}/v1.0/teams/${config.team_id}/channels`;

    function activities(channelId: string, threadId?: string | null, id?: string): string {
      if (!identifier.safeParse(channelId).success) {
        throw new PlatformError('A Teams channel is named by its id, or as #name');
      }
      const base = (serviceUrl ?? settings.MICROSOFT_BOT_SERVICE_URL).replace(/\/+$/, '');
      const conversation = threadId ? `${channelId};messageid=${threadId}` : channelId;
      const one = id ? `/${encodeURIComponent(id)}` : '';
      return `${base}/v3/conversations/${encodeURIComponent(conversation)}/activities${one}`;
    }

    return {
      async test() {
        await tokenFor('bot', config, adapterContext, { isFresh: true });
        await call('graph', 'GET', firstPage);
      },
      async listChannels() {
        const channels: RemoteChannel[] = [];
        for (let url: string | null | undefined = firstPage; url;) {
          if (new URL(url).origin !== new URL(firstPage).origin) {
            throw new PlatformError('Microsoft Graph has linked to a next page on another host');
          }
          const page: z.infer<typeof channelPage> = readAnswer(
            'Microsoft Graph',
            channelPage,
            await call('graph', 'GET', url),
          );
          for (const { id, displayName: name, description, membershipType } of page.value) {
            // A shared channel has members of its own too, and Graph may call it `unknownFutureValue`.
            const type = (membershipType ?? 'standard') === 'standard' ? 'text' : 'private';
            channels.push({ id, name, type, topic: description || null, serverId: config.team_id });
          }
          url = page['@odata.nextLink'];
        }
        return channels;
      },
      async post({ channelId, text, parent }) {
        const url = activities(channelId, parent?.threadId ?? parent?.id);
        const answer = await call('bot', 'POST', url, activityOf(text));
        return posted.parse(answer).id;
      },
      async edit(channelId, { id, threadId }, text) {
        const url = activities(channelId, threadId, id);
        await call('bot', 'PUT', url, activityOf(text)).catch(unlessGone);
      },
      async remove(channelId, { id, threadId }) {
        await call('bot', 'DELETE', activities(channelId, threadId, id)).catch(unlessGone);
      },
      receive: (delivery) => receiveActivity(config, adapterContext, delivery),
    };
  },
});
