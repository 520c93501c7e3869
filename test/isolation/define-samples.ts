// The shape of test/features/<feature>/samples.ts. The isolation, bad-input and fuzz tests find
// those files, and take from them all that they know of a feature.
import type { Client } from '../support/client.ts';
import type { Person } from '../support/people.ts';
import type { TestServer } from '../support/server.ts';

type Ids = Record<string, string>;

export interface Tenant {
  owner: Person;
  /** A member, who is in the owner's conversations. */
  partner: Person;
  /** An admin, who is in no conversation. */
  outsider: Person;
  /** A text for sample rows to hold, by which a leak is recognised. */
  marker: string;
  /** The same, for rows that `outsider` may not see. */
  privateMarker: string;
  /** By table, the id of a row in it. */
  ids: Ids;
  /** What no other customer may learn. */
  traces: string[];
  /** What only the members of its private conversations may learn. */
  privateTraces: string[];
  /** Whatever else a feature's seed returned. */
  [extra: string]: unknown;
}

/** Who may call an operation is stated here apart from its declaration, so that each checks the other. */
export interface OperationSample {
  /** The narrowest scope of a key that may call it. With `session` no key may, and with `no scope` it takes a credential of its own. */
  takes: 'session' | 'no scope' | 'any read' | 'admin' | 'write' | `${string}:${string}`;
  /** The scopes that this sample takes besides. */
  alsoTakes?: string[];
  /** A member is refused. That goes without saying where it takes the scope `admin`. */
  adminsOnly?: true;
  /** A key that is confined to one of these may still call it. */
  confinedTo?: ('workspace' | 'agent')[];
  /** A body that works, with every id that the operation takes. */
  body?: (tenant: Tenant) => Record<string, unknown>;
  query?: (tenant: Tenant) => string;
  /** Overrides the feature's `path`. */
  path?: (tenant: Tenant) => Ids;
  /** Replaces those of the tenant's `ids` that are in no workspace, for the test of keys. */
  inWorkspace?: (tenant: Tenant) => Ids;
  /** It reaches the rows of other features, as a deletion that cascades does. */
  needsWholeTenant?: true;
  /** Runs before the call by a key that has only the scopes above. */
  beforeNarrowestCall?: (tenant: Tenant) => Promise<unknown>;
  /** A call that works, where the owner's call of the sample does not. */
  callRightfully?: (tenant: Tenant) => ReturnType<Client['send']>;
}

export interface Samples<Doubles extends { settings: object } = { settings: object }> {
  /** The features whose rows the seed and the samples use. They are seeded first. */
  needs?: string[];
  /** Starts the outside services that `serverForSamples` points its server at. */
  doubles?: () => Promise<Doubles>;
  /** Gives the tenant a row in each of the feature's tables, and leaves no job running. What it returns is added to the tenant. */
  seed?: (
    tenant: Tenant,
    server: TestServer,
    doubles?: Doubles,
  ) => Promise<{ ids: Ids; privateTraces?: string[]; [extra: string]: unknown }>;
  /** What follows a segment of a path, where that is not the id of the table with the segment's name. */
  path?: (tenant: Tenant) => Ids;
  /** Each of the feature's operations that takes a credential, by name. */
  operations: Record<string, OperationSample>;
}

export const defineSamples = <Doubles extends { settings: object }>(samples: Samples<Doubles>) =>
  samples;
