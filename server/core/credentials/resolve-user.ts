import { STRANGERS, type Database } from '../database/database.ts';
import { sql } from '../database/sql.ts';
import { forbidden, type ApiError } from '../errors.ts';
import type { Identity, Role } from './caller.ts';
import type { Claims } from './claims.ts';

export function notAMember(): ApiError {
  return forbidden('You are not a member of this customer');
}

function identityOf({ userId, email }: Claims): Identity {
  const noTenant = { customerId: null, role: null, isDefaultCustomer: false };
  return { authMethod: 'jwt', userId, email, resolvedAt: Date.now(), ...noTenant };
}

/** A user in no tenant. Nobody is enrolled, so an invited colleague gets no customer of their own. */
export async function recogniseUser(database: Database, claims: Claims): Promise<Identity> {
  await database.unscoped(
    sql`select lvng_private.recognise_user(${claims.userId}, ${claims.email}, ${claims.displayName})`,
    STRANGERS,
  );
  return identityOf(claims);
}

/** A user in the customer that they act in. A first enrolment commits here, before the request. */
export async function resolveUser(
  database: Database,
  claims: Claims,
  { chosen, plan, requestId }: { chosen: string | null; plan: string; requestId: string },
): Promise<Identity> {
  const [membership] = await database.unscoped<{ customer_id: string; role: Role }>(
    sql`
    select customer_id, role from lvng_private.resolve_user(
      ${claims.userId}, ${claims.email}, ${claims.displayName},
      ${chosen}, ${claims.customerId}, ${plan}, ${requestId})`,
    STRANGERS,
  );
  if (!membership) throw notAMember();
  return {
    ...identityOf(claims),
    customerId: membership.customer_id,
    role: membership.role,
    isDefaultCustomer: !chosen && !claims.customerId,
  };
}
