// What a platform's module provides. `platforms/index.ts` lists the modules.
import type { IncomingHttpHeaders } from 'node:http';
import type { z } from 'zod';
import type { Config as Settings } from '../../core/config.ts';

export interface RemoteChannel {
  id: string;
  name: string;
  type: string;
  topic: string | null;
  serverId: string | null;
}

/** A message on the platform. `threadId` is the first message of the thread that it is a reply in. */
export interface RemoteMessage {
  id: string;
  threadId?: string | null;
}

interface Post {
  channelId: string;
  /** Escaped, and short enough. */
  text: string;
  parent?: RemoteMessage | null;
  /** The same on each attempt. */
  idempotencyKey: string;
}

/** What someone did on the platform. */
export interface Change {
  kind: 'created' | 'edited' | 'deleted';
  channelId: string;
  messageId: string;
  author?: string;
  text?: string;
  parentId?: string | null;
  /** Of an edit, in seconds. One that is no later than the last is dropped. */
  at?: number;
}

export interface Delivery {
  headers: IncomingHttpHeaders;
  bytes: Buffer;
}

export interface Received {
  change?: Change;
  /** What the platform expects back, if anything. */
  answer?: { challenge: string };
  serviceUrl?: string;
}

export interface PollRequest {
  channelId: string;
  /** What the last poll returned. With none, messages count from `since`. */
  position: string | null;
  since: string;
  /** Now and then: the messages that came in last, to be checked for edits and deletions. */
  recentIds: string[];
}

export interface Polled {
  /** Oldest first. */
  changes: Change[];
  position: string | null;
  hasMore: boolean;
  warning?: string;
}

/** Each call throws a PlatformError when the platform refuses or is out of reach. */
export interface Adapter {
  test: () => Promise<void>;
  listChannels: () => Promise<RemoteChannel[]>;
  /** Returns the new message's id, or null when the platform took the message and gave none. */
  post: (post: Post) => Promise<string | null>;
  /** These two succeed when the message is gone already. */
  edit: (channelId: string, message: RemoteMessage, text: string) => Promise<void>;
  remove: (channelId: string, message: RemoteMessage) => Promise<void>;
  /** For a platform that pushes: throws unless the delivery is its own, and returns what reads it. */
  receive?: (delivery: Delivery) => Promise<() => Promise<Received>>;
  /** For one that does not. */
  poll?: (request: PollRequest) => Promise<Polled>;
}

export interface AdapterContext {
  settings: Settings;
  signal: AbortSignal;
  serviceUrl: string | null;
}

export interface Platform<Config = unknown> {
  /** Stored, so it never changes. */
  name: string;
  title: string;
  config: z.ZodObject & z.ZodType<Config>;
  /** Of one message, once it is escaped. */
  maxLength: number;
  /** What keeps a character from being read as markup. */
  escapes?: Record<string, string>;
  connect: (config: Config, adapterContext: AdapterContext) => Adapter;
}

export function definePlatform<Config>(platform: Platform<Config>): Platform {
  return platform as Platform;
}
