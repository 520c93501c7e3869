import { sql } from '../database/sql.ts';
import type { Scope } from '../database/transaction.ts';

export const ROLES = ['owner', 'admin', 'member'] as const;
export const AUTH_METHODS = ['jwt', 'per_user_api_key', 'service_api_key'] as const;
export const IDENTITY_MODES = ['anonymous', 'identified', 'required'] as const;

export type Role = (typeof ROLES)[number];

export interface KeyFacts {
  id: string;
  hash: Buffer;
  /** As Postgres wrote it, to the microsecond: `enter` compares it. */
  updatedAt: string;
  version: number;
  expiresAt: number | undefined;
  isDevice: boolean;
  /** The hash of the one that a device is bound to. */
  fingerprint: Buffer | null;
  scopes: string[];
  workspaceId: string | null;
  allowedIps: string[];
  allowedOrigins: string[];
  /** Unless it is empty, the key only talks to these. */
  allowedAgentIds: string[];
  identityMode: (typeof IDENTITY_MODES)[number];
  endUserLimit: number | null;
  /** Null is unlimited. */
  limits: { own: number | null; minute: number | null; hour: number | null; day: number | null };
}

/** What a credential stood for when it was last looked up. */
export interface Identity {
  authMethod: (typeof AUTH_METHODS)[number];
  userId: string;
  email: string | null;
  /** These two are null only in an operation that is declared `outsideTenant`. */
  customerId: string | null;
  role: Role | null;
  /** Nothing named the customer, so the identity lapses when the user's default changes. */
  isDefaultCustomer: boolean;
  key?: KeyFacts;
  /** Of a traded token or a signed URL. They stand in for the key's. */
  derivedScopes?: string[];
  resolvedAt: number;
  /** Of a token. Postgres knows when a key ends. */
  expiresAt?: number;
}

/** The request context: the same whichever credential was sent, and through whichever transport. */
export interface Caller extends Identity {
  requestId: string;
  scope: Scope;
  /** By a cookie that another site's page may have had the browser send. */
  isReadOnly: boolean;
}

/** Undefined for a signed-in user, whom only their role binds. */
export const scopesOf = ({
  derivedScopes,
  key,
}: Pick<Identity, 'derivedScopes'> & { key?: Pick<KeyFacts, 'scopes'> }): string[] | undefined =>
  derivedScopes ?? key?.scopes;

export function callerOf(identity: Identity, requestId: string, isReadOnly: boolean): Caller {
  const { customerId, userId, role, isDefaultCustomer, key, derivedScopes } = identity;
  const enter = sql`select lvng_private.enter(
    ${customerId}, ${userId}, ${role}, ${isDefaultCustomer}, ${key?.hash}, ${key?.updatedAt}, ${requestId}, ${derivedScopes})`;
  return {
    ...identity,
    requestId,
    isReadOnly,
    scope: { enter, isConfirmed: false, tenant: customerId ?? userId },
  };
}
