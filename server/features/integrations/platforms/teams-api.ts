import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { hashSecret } from '../../../core/credentials/secrets.ts';
import type { AdapterContext } from '../platform.ts';
import { PlatformError } from '../platform-error.ts';
import { exchange, jsonOrNothing, readAnswer } from './exchange.ts';
import { credential, identifier } from './fields.ts';

export const teamsConfig = z.object({
  tenant_id: identifier,
  client_id: identifier,
  client_secret: credential,
  team_id: identifier,
  /** `botframework.com` for an older, multi-tenant bot. */
  bot_tenant_id: identifier.optional(),
});
export type TeamsConfig = z.infer<typeof teamsConfig>;

const SIGN_IN_ADVICE: Partial<Record<string, string>> = {
  AADSTS7000215: "Set config.client_secret to the secret's value, not its id",
  AADSTS7000222: 'The client secret has expired: set config.client_secret to a new one',
  AADSTS700016: 'The tenant has no app with that config.client_id',
  AADSTS90002: 'There is no tenant with that config.tenant_id',
};

const ADD_TO_CHANNEL =
  'A private or shared channel needs the app added to it, and supportsChannelFeatures: "tier1" in its manifest';

const SERVICES = {
  graph: {
    title: 'Microsoft Graph',
    scope: 'https://graph.microsoft.com/.default',
    403: 'Give the app the application permission Channel.ReadBasic.All, with admin consent',
    404: 'There is no team with that config.team_id',
  },
  bot: {
    title: 'Teams',
    scope: 'https://api.botframework.com/.default',
    403: `The bot is not in the team: add its app there. ${ADD_TO_CHANNEL}`,
    404: `The channel does not exist, or the bot is not in its team. ${ADD_TO_CHANNEL}`,
  },
};
type Service = keyof typeof SERVICES;

export class TeamsRefusal extends PlatformError {
  readonly status: number;

  constructor(service: Service, status: number) {
    const advice = {
      401: 'Check that the app is registered as a bot, and has admin consent',
      403: SERVICES[service][403],
      404: SERVICES[service][404],
    }[status];
    super(`${SERVICES[service].title} answered ${status}${advice ? `. ${advice}` : ''}`, {
      isAboutMessage: status === 400 || status === 413,
      isTemporary: status === 409 || status === 412,
    });
    this.status = status;
  }
}

const grant = z.object({
  access_token: z.string().regex(/^[!-~]+$/),
  expires_in: z.coerce.number(),
});
const tokens = new LRUCache<string, string>({ max: 2000, ttl: 3600_000 });

export async function tokenFor(
  service: Service,
  config: TeamsConfig,
  { settings, signal }: AdapterContext,
  { isFresh }: { isFresh: boolean },
): Promise<string> {
  const tenant = (service === 'bot' && config.bot_tenant_id) || config.tenant_id;
  const url = `${settings.MICROSOFT_LOGIN_URL}/${tenant}/oauth2/v2.0/token`;
  const body = new URLSearchParams({
    grant_type: 'client_credentials',
    client_id: config.client_id,
    client_secret: config.client_secret,
    scope: SERVICES[service].scope,
  });
  // The secret is part of it, so nobody gets a token by naming another's app.
  const key = hashSecret(`${url} ${body.toString()}`).toString('hex');
  const known = !isFresh && tokens.get(key);
  if (known) return known;

  const response = await exchange("Microsoft's sign-in", url, { method: 'POST', body }, signal);
  const text = await response.text();
  if (!response.ok) {
    const code = /AADSTS\d{1,9}/.exec(text)?.[0] ?? String(response.status);
    const advice = SIGN_IN_ADVICE[code] ?? 'Check config.tenant_id, client_id and client_secret';
    throw new PlatformError(`Microsoft refused the sign-in (${code}). ${advice}`);
  }
  const { access_token, expires_in } = readAnswer('Microsoft', grant, jsonOrNothing(text));
  tokens.set(key, access_token, { ttl: Math.max(Math.floor(expires_in * 900), 1) });
  return access_token;
}

export type CallTeams = (
  service: Service,
  method: string,
  url: string,
  body?: object,
) => Promise<unknown>;

export function teamsCaller(config: TeamsConfig, adapterContext: AdapterContext): CallTeams {
  return async (service, method, url, body) => {
    const send = async (isFresh: boolean): Promise<Response> => {
      const headers = {
        authorization: `Bearer ${await tokenFor(service, config, adapterContext, { isFresh })}`,
        ...(body && { 'content-type': 'application/json' }),
      };
      const init = { method, headers, body: body && JSON.stringify(body) };
      return exchange(SERVICES[service].title, url, init, adapterContext.signal);
    };
    let response = await send(false);
    // A token can end early, and holds only the permissions of the time that it was issued.
    if ([401, 403].includes(response.status)) response = await send(true);
    if (!response.ok) throw new TeamsRefusal(service, response.status);
    return jsonOrNothing(await response.text());
  };
}
