import type { JWTPayload } from 'jose';
import { invalidCredentials } from '../errors.ts';
import { parseId } from '../ids.ts';

export const CLOCK_TOLERANCE_SECONDS = 30;

/** All that is taken from a token. A role is not: it comes from the membership. */
export interface Claims {
  userId: string;
  email: string | null;
  displayName: string;
  customerId: string | null;
  expiresAt: number;
}

function property(object: unknown, name: string): unknown {
  return typeof object === 'object' && object ? Reflect.get(object, name) : undefined;
}

/** Text that Postgres will store, or undefined. */
function label(value: unknown, maxLength: number): string | undefined {
  if (typeof value !== 'string') return undefined;
  return value.replaceAll('\0', '').trim().slice(0, maxLength).toWellFormed() || undefined;
}

function reasonToRefuse(payload: JWTPayload, issuers: string[]): string | undefined {
  const { aud, iss, iat, role } = payload;
  if (role === 'service_role' || role === 'anon') return `${role} token`;
  if (payload.is_anonymous === true) return 'anonymous sign-in';
  // Supabase's OAuth server gives other people's apps tokens that differ from a session's only in this.
  if (payload.client_id) return "an OAuth client's token";
  if (aud !== undefined && ![aud].flat().includes('authenticated')) return 'wrong audience';
  if (iat !== undefined && iat > Date.now() / 1000 + CLOCK_TOLERANCE_SECONDS) {
    return 'issued in the future';
  }
  if (issuers.length > 0 && iss !== undefined && !issuers.includes(iss)) {
    return `wrong issuer ${label(iss, 200)}: if that is your project, set SUPABASE_JWT_ISSUER to it`;
  }
  return undefined;
}

/** Reads a token whose signature is verified, in Supabase's shape or in LVNG's. With no `issuers`, any will do. */
export function readClaims(payload: JWTPayload, issuers: string[]): Claims {
  const reason = reasonToRefuse(payload, issuers);
  if (reason) throw invalidCredentials(reason);

  const userId = parseId(payload.sub) ?? parseId(payload.userId);
  if (!userId) throw invalidCredentials('no user id');

  const claimed =
    payload.customer_id ?? property(payload.app_metadata, 'customer_id') ?? payload.organizationId;
  const customerId = claimed === undefined || claimed === null ? null : parseId(claimed);
  if (customerId === undefined) throw invalidCredentials('customer claim is no UUID');

  const email = label(payload.email, 320)?.toLowerCase() ?? null;
  // Users edit their own user_metadata, so it gives a first name to show and nothing more.
  const givenName = ['display_name', 'full_name', 'name']
    .map((name) => label(property(payload.user_metadata, name), 200))
    .find(Boolean);
  const displayName = givenName ?? label(email?.split('@')[0], 200) ?? 'User';
  return { userId, email, displayName, customerId, expiresAt: (payload.exp ?? 0) * 1000 };
}
