// What `lvng-server/testing` gives a test. These types are public, so they name nothing of the server's own.
import type { Sql } from 'sql-template-tag';

/** Someone who can call the app. Pass it to `createClient`, from `generated/client.ts`. */
export interface TestCaller {
  url: string;
  token: string;
  customerId: string;
  userId: string;
  /** Sends a request as this caller, to a path such as `/api/app/projects`. */
  request: (path: string, init?: RequestInit) => Promise<Response>;
}

export interface TestUser extends TestCaller {
  email: string;
  /** Makes an API key of this user's. `fields` is the body of POST /api/v2/api-keys, such as `{ scopes: ['projects:read'] }`. */
  createKey: (fields?: Record<string, unknown>) => Promise<TestCaller>;
}

export interface TestCustomer {
  id: string;
  /** Of its default workspace. */
  workspaceId: string;
  owner: TestUser;
  /** Invites a new user, who accepts. The role is `member` when left out. */
  addUser: (role?: string) => Promise<TestUser>;
}

export interface TestApp {
  url: string;
  /** Makes a customer with an owner. It is quick, so give each test its own. */
  createCustomer: () => Promise<TestCustomer>;
  /** Runs a statement as the database's owner, past every policy. Use it to set a scene, such as an old row. */
  query: <Row = Record<string, unknown>>(statement: Sql) => Promise<Row[]>;
  /** Runs one of the app's jobs now, as the app and in one customer, as its `cron` would. Then it waits as `idle` does. */
  runJob: (name: string, customer: { id: string }, input?: unknown) => Promise<void>;
  /**
   * Waits until every event has been passed on, and no job, delivery or run is due. It rejects when
   * one of the app's jobs has thrown since the last call.
   */
  idle: () => Promise<void>;
  /** Stops the server, and deletes its database. */
  stop: () => Promise<void>;
}

export interface TestAppOptions {
  /** The folder of `lvng.config.ts`. The current one when left out. */
  folder?: string;
  /** The server's settings, and what the app's code finds in `process.env`. `.env` is not read. */
  env?: Record<string, string>;
}
