// What the Bot Framework posts to a bot.
import { errors, jwtVerify, type JWTVerifyGetKey } from 'jose';
import { z } from 'zod';
import { remoteKeySet } from '../../../core/credentials/key-set.ts';
import { invalidCredentials } from '../../../core/errors.ts';
import type { Change, Delivery, Received, AdapterContext } from '../platform.ts';
import { readEvent, remoteId } from './fields.ts';
import type { TeamsConfig } from './teams-api.ts';
import { teamsContent, textOf } from './teams-text.ts';

const ISSUER = 'https://api.botframework.com';
const KINDS: Partial<Record<string, Change['kind']>> = {
  message: 'created',
  messageUpdate: 'edited',
  messageDelete: 'deleted',
};

const optionalText = z.string().nullish();
const account = z.object({ id: optionalText, name: optionalText, role: optionalText }).nullish();
const withId = z.object({ id: remoteId }).nullish();
const activity = teamsContent.extend({
  type: z.string(),
  id: remoteId.nullish(),
  timestamp: optionalText,
  channelId: optionalText,
  from: account,
  recipient: account,
  conversation: z.object({ id: z.string().max(400) }).nullish(),
  channelData: z.object({ channel: withId, tenant: withId }).nullish(),
});

const keySets = new Map<string, JWTVerifyGetKey>();

/** Returns the `serviceUrl` that the token vouches for. */
async function verify(
  { client_id }: TeamsConfig,
  { settings: { MICROSOFT_BOT_KEYS_URL: url } }: AdapterContext,
  { headers, bytes }: Delivery,
): Promise<string> {
  const token = /^bearer\s+(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  if (!token) throw invalidCredentials('missing');
  const keys = keySets.get(url) ?? remoteKeySet(url);
  keySets.set(url, keys);

  const { payload } = await jwtVerify(token, keys, {
    algorithms: ['RS256'],
    issuer: ISSUER,
    audience: [client_id, client_id.toLowerCase()],
    requiredClaims: ['exp'],
    clockTolerance: 300,
  }).catch((error: unknown) => {
    throw error instanceof errors.JOSEError ? invalidCredentials(error.code) : error;
  });
  const serviceUrl = readEvent(z.object({ serviceUrl: z.url() }), bytes)?.serviceUrl;
  if (!serviceUrl || payload.serviceurl !== serviceUrl) {
    throw invalidCredentials('the token is for another serviceUrl');
  }
  return serviceUrl;
}

function changeOf(said: z.infer<typeof activity>): Change | undefined {
  const kind = KINDS[said.type];
  const [conversationId, rootId] = said.conversation?.id.split(';messageid=') ?? [];
  const channelId = said.channelData?.channel?.id ?? conversationId;
  const isByBot = said.from?.role === 'bot' || said.from?.id?.startsWith('28:');
  if (!kind || !said.id || !channelId || isByBot) return undefined;
  return {
    kind,
    channelId,
    messageId: said.id,
    author: said.from?.name ?? said.from?.id ?? undefined,
    text: textOf(said, said.recipient?.name),
    parentId: rootId === said.id ? undefined : rootId,
    at: kind === 'edited' ? Date.parse(said.timestamp ?? '') / 1000 : undefined,
  };
}

export async function receiveActivity(
  config: TeamsConfig,
  adapterContext: AdapterContext,
  delivery: Delivery,
): Promise<() => Promise<Received>> {
  const serviceUrl = await verify(config, adapterContext, delivery);
  return async () => {
    const said = readEvent(activity, delivery.bytes);
    // The same bot can be reached by web chat, and from other organizations, at other addresses.
    if (!said || (said.channelId ?? 'msteams') !== 'msteams') return {};
    const tenant = said.channelData?.tenant?.id.toLowerCase();
    const isDomain = config.tenant_id.includes('.');
    if (tenant && !isDomain && tenant !== config.tenant_id.toLowerCase()) return {};
    return { serviceUrl, change: changeOf(said) };
  };
}
