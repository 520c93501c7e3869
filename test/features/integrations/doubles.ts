// The three platforms on loopback. Each keeps its own state, and refuses as the real one is documented to.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { exportJWK, generateKeyPair } from 'jose';
import { afterAll } from 'vitest';

export interface Call {
  method: string;
  path: string;
  query: URLSearchParams;
  headers: http.IncomingHttpHeaders;
  body;
  at: number;
}
export type Answer = [status: number, body?: unknown, headers?: Record<string, string>];

/** One bot's world. Its `secret` is its token, or for Teams its client secret. */
export class Bot {
  readonly secret = `secret-${randomUUID()}`;
  readonly calls: Call[] = [];
  /** Oldest first. */
  messages = [];
  channels = [];
  guilds = ['1'];
  /** Teams delivers each post, and answers 202 with no body. */
  withholdsIds = false;
  /** Answers in the platform's place, when it returns something. */
  interfere: (call: Call) => Answer | undefined | Promise<Answer | undefined> = () => undefined;

  texts = () => this.messages.map((one) => one.text ?? one.content);

  /** Answers so for that many calls whose path matches. */
  fail(path: RegExp, answer: Answer, times = Infinity) {
    this.interfere = (call) => (path.test(call.path) && times-- > 0 ? answer : undefined);
  }
}

let counter = 0n;
export const newSnowflake = () => String((BigInt(Date.now() - 1420070400000) << 22n) + counter++);
export const newTs = () => `${Math.floor(Date.now() / 1000)}.${String(counter++).padStart(6, '0')}`;

function slack(bot: Bot | undefined, { path, body }: Call): Answer {
  const refuse = (error: string): Answer => [200, { ok: false, error }];
  const ok = (fields = {}): Answer => [200, { ok: true, ...fields }];
  if (!bot) return refuse('invalid_auth');
  if (path === '/auth.test') return ok({ team_id: 'T1', user_id: 'UBOT', bot_id: 'B1' });
  if (path === '/users.info') return ok({ user: { name: 'x', real_name: `Name of ${body.user}` } });
  if (path === '/conversations.list') {
    // Every other page is empty, and still has a cursor.
    const page = Number(body.cursor ?? 0);
    const channels = page % 2 ? bot.channels.slice(page - 1, page + 1) : [];
    const next_cursor = page < bot.channels.length ? String(page + 1) : '';
    return ok({ channels, response_metadata: { next_cursor } });
  }
  const channel = bot.channels.find(({ id }) => id === body.channel);
  if (!channel) return refuse('channel_not_found');
  if (path === '/chat.postMessage') {
    if (channel.is_non_threadable && body.thread_ts)
      return refuse('restricted_action_non_threadable_channel');
    if (channel.is_thread_only && !body.thread_ts)
      return refuse('restricted_action_thread_only_channel');
    bot.messages.push({ ...body, ts: newTs() });
    return ok({ ts: bot.messages.at(-1).ts });
  }
  const message = bot.messages.find(({ ts }) => ts === body.ts);
  if (!message) return refuse('message_not_found');
  if (path === '/chat.update') message.text = body.text;
  else bot.messages = bot.messages.filter((one) => one !== message);
  return ok();
}

function discord(bot: Bot | undefined, { method, path, query, body, headers }: Call): Answer {
  if (!bot || !headers.authorization.startsWith('Bot ')) return [401, { code: 0 }];
  if (!headers['user-agent'].startsWith('DiscordBot (')) return [403, { code: 40333 }];
  const [, , kind, id, , messageId] = path.split('/');
  const limit = Number(query.get('limit') ?? 50);
  const isAfter = (one: string) => BigInt(one) > BigInt(query.get('after') ?? 0);
  if (path.endsWith('/@me')) return [200, { id: '42', bot: true }];
  if (kind === 'users') {
    const page = bot.guilds.filter(isAfter).slice(0, limit);
    return [200, page.map((id) => ({ id }))];
  }
  if (kind === 'guilds') {
    if (!bot.guilds.includes(id)) return [404, { code: 10004 }];
    return [200, id === bot.guilds.at(-1) ? bot.channels : []];
  }
  if (method === 'GET') {
    const later = bot.messages.filter((one) => isAfter(one.id));
    return [200, (query.has('after') ? later.slice(0, limit) : later.slice(-limit)).reverse()];
  }
  if (body?.content?.length > 2000 || body?.nonce?.length > 25) return [400, { code: 50035 }];
  if (method === 'POST') {
    const earlier = body.enforce_nonce && bot.messages.find(({ nonce }) => nonce === body.nonce);
    const author = { id: '42', bot: true };
    if (!earlier) bot.messages.push({ ...body, id: newSnowflake(), author });
    return [200, earlier || bot.messages.at(-1)];
  }
  const message = bot.messages.find((one) => one.id === messageId);
  if (!message) return [404, { code: 10008 }];
  if (method === 'PATCH') return [200, Object.assign(message, body)];
  bot.messages = bot.messages.filter((one) => one !== message);
  return [204];
}

function login(bot: Bot | undefined, { body }: Call): Answer {
  if (!bot || body.grant_type !== 'client_credentials') {
    const error_description = `AADSTS7000215: Invalid client secret ${body.client_secret}`;
    return [401, { error: 'invalid_client', error_description }];
  }
  return [200, { access_token: `${new URL(body.scope).host}/${bot.secret}`, expires_in: 3599 }];
}

function graph(bot: Bot | undefined, { path, query, headers }: Call): Answer {
  if (!bot || !headers.authorization.includes('graph.microsoft.com')) return [401, {}];
  const page = Number(query.get('$skiptoken') ?? 0);
  const next = `http://${headers.host}/graph${path}?$skiptoken=${page + 1}`;
  const value = page % 2 ? bot.channels.slice(page - 1, page + 1) : [];
  return [200, { value, ...(page < bot.channels.length && { '@odata.nextLink': next }) }];
}

function botFramework(bot: Bot | undefined, { method, path, body, headers }: Call): Answer {
  if (!bot || !headers.authorization.includes('api.botframework.com')) return [401, {}];
  const [, region, , , conversation, , id] = path.split('/').map(decodeURIComponent);
  const [channelId, threadId] = conversation.split(';messageid=');
  const channel = bot.channels.find((one) => one.id === channelId);
  // The app is in the team, which does not put it in a channel with members of its own.
  if ((channel?.membershipType ?? 'standard') !== 'standard') return [403, {}];
  if (threadId && !/^\d+$/.test(threadId)) return [400, {}];
  if (method === 'POST') {
    bot.messages.push({ ...body, region, conversation, id: newSnowflake() });
    return bot.withholdsIds ? [202] : [201, { id: bot.messages.at(-1).id }];
  }
  const message = bot.messages.find((one) => one.id === id);
  if (!message) return [404, {}];
  if (method === 'PUT') message.text = body.text;
  else bot.messages = bot.messages.filter((one) => one !== message);
  return [200, { id }];
}

/** Until the file's tests are done. Call it at the top. */
export async function platformsForFile() {
  const bots = new Map<string, Bot>();
  const { publicKey, privateKey } = await generateKeyPair('RS256');
  const keys = [{ ...(await exportJWK(publicKey)), kid: 'bot-key' }];
  const services = { slack, discord, login, graph, botFramework, keys: () => [200, { keys }] };

  const server = http.createServer(async (request, response) => {
    const { method, headers } = request;
    const url = new URL(request.url, 'http://double');
    const [, service, path] = /^\/(\w+)(.*)/.exec(url.pathname);
    const sent = await text(request).catch(() => '');
    const isJson = sent && headers['content-type']?.includes('json');
    const body = isJson ? JSON.parse(sent) : Object.fromEntries(new URLSearchParams(sent));
    const call = { method, path, query: url.searchParams, headers, body, at: Date.now() };
    const bot = bots.get(body.client_secret ?? headers.authorization?.split(/[ /]/).at(-1));
    bot?.calls.push(call);
    const [status, answer, more] = (await bot?.interfere(call)) ?? services[service](bot, call);
    response.writeHead(status, { ...(answer && { 'content-type': 'application/json' }), ...more });
    response.end(answer && JSON.stringify(answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterAll(() => {
    server.close();
    server.closeAllConnections();
  });

  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url,
    botFrameworkKey: privateKey,
    settings: {
      SLACK_API_URL: `${url}/slack/`,
      DISCORD_API_URL: `${url}/discord`,
      MICROSOFT_LOGIN_URL: `${url}/login`,
      MICROSOFT_GRAPH_URL: `${url}/graph`,
      MICROSOFT_BOT_KEYS_URL: `${url}/keys`,
      MICROSOFT_BOT_SERVICE_URL: `${url}/botFramework/global`,
      LVNG_PLATFORM_POLL_MS: '100',
    },
    newBot() {
      const bot = new Bot();
      bots.set(bot.secret, bot);
      return bot;
    },
  };
}
export type Platforms = Awaited<ReturnType<typeof platformsForFile>>;
