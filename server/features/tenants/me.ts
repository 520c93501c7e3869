import { z } from 'zod';
import { AUTH_METHODS, ROLES, scopesOf, type Caller } from '../../core/credentials/caller.ts';
import type { CommittableDb } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { one, uuid } from '../../core/operations/envelopes.ts';
import { id, name } from '../../core/operations/fields.ts';

const role = z.enum(ROLES);
const customer = z.object({ id: uuid, name: z.string(), role, is_default: z.boolean() });

const profile = z.object({
  id: uuid,
  display_name: z.string(),
  customer_id: uuid,
  organization_id: uuid,
  role,
  org_role: role,
  plan: z.string(),
  workspace_id: uuid.describe("The key's workspace, else the customer's default."),
});

const me = profile
  .extend({
    email: z.string().nullable(),
    auth_method: z.enum(AUTH_METHODS),
    scopes: z.array(z.string()).optional().describe('For keys.'),
    customers: z.array(customer).optional().describe('For JWTs.'),
    default_customer_id: uuid.nullable().optional().describe('For JWTs.'),
  })
  .meta({ id: 'Me' });

async function readMeAndMayCommit(db: CommittableDb, caller: Caller): Promise<z.infer<typeof me>> {
  const [customers, profiles] = await Promise.all([
    db.query<z.infer<typeof customer>>(
      sql`select id, name, role, is_default from lvng_private.my_customers()`,
    ),
    db.queryAndMayCommit<z.infer<typeof profile>>(sql`
      select u.id, u.display_name, c.id as customer_id, c.id as organization_id,
        lvng_private.role() as role, lvng_private.role() as org_role, c.plan,
        lvng_private.home_workspace_id() as workspace_id
      from lvng.users u join lvng.customers c on c.id = u.customer_id
      where u.id = ${caller.userId}`),
  ]);
  const common = {
    ...found(profiles, 'User'),
    email: caller.email,
    auth_method: caller.authMethod,
  };
  const scopes = scopesOf(caller);
  if (scopes) return { ...common, scopes };
  const home = customers.find((candidate) => candidate.is_default);
  return { ...common, customers, default_customer_id: home?.id ?? null };
}

export const getMe = defineOperation({
  name: 'me_get',
  summary: 'Who is calling, and in which customer',
  method: 'GET',
  path: '/api/v2/me',
  access: { scope: 'any', inWorkspace: true },
  output: one(me),
  handler: async ({ db, caller }) => ({
    success: true,
    data: await readMeAndMayCommit(db, caller),
  }),
});

export const updateMe = defineOperation({
  name: 'me_update',
  summary: 'Change your display name or your default customer',
  method: 'PATCH',
  path: '/api/v2/me',
  access: { scope: 'write', inWorkspace: true },
  body: z.object({ display_name: name.optional(), default_customer_id: id.optional() }),
  output: one(me),
  async handler({ db, caller, body }) {
    await db.query(
      sql`select lvng_private.update_profile(${body.display_name}, ${body.default_customer_id})`,
    );
    return { success: true, data: await readMeAndMayCommit(db, caller) };
  },
});
