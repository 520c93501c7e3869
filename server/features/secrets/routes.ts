import { z } from 'zod';
import type { Db } from '../../core/database/database.ts';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { type Sql, sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { parseId } from '../../core/ids.ts';
import { type Operation, Reply, defineOperation } from '../../core/operations/define.ts';
import { many, one, succeeded, time, uuid } from '../../core/operations/envelopes.ts';
import { paging } from '../../core/operations/fields.ts';
import { placeOfValue } from './keyring.ts';

const MAX_VALUE_BYTES = 10 * 1024;

const secret = z
  .object({
    id: uuid,
    name: z.string(),
    workspace_id: uuid,
    workflow_id: uuid.nullable().describe('Null when it is for the whole workspace.'),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Secret' });
type Secret = z.infer<typeof secret>;

const newSecret = z.object({
  name: z
    .string()
    .regex(
      /^[A-Za-z_]\w{0,127}$/,
      'must be 1 to 128 letters, digits and underscores, and not begin with a digit',
    ),
  value: z
    .string()
    .min(1)
    .refine((value) => Buffer.byteLength(value) <= MAX_VALUE_BYTES, 'must be at most 10 KB')
    .describe('Never shown again.'),
});

const columns = sql`id, name, workspace_id, workflow_id, created_at, updated_at`;

type Owner = Pick<Secret, 'workspace_id' | 'workflow_id'>;

const OWNERS = {
  workspace: (id: string) =>
    sql`select id as workspace_id, null::uuid as workflow_id from lvng.workspaces where id = ${id}`,
  workflow: (id: string) =>
    sql`select workspace_id, id as workflow_id from lvng.workflows where id = ${id}`,
};

const ownedBy = ({ workspace_id, workflow_id }: Owner): Sql =>
  sql`lvng.secrets where workspace_id = ${workspace_id} and workflow_id is not distinct from ${workflow_id}`;

function routesOf(kind: keyof typeof OWNERS): Operation[] {
  const path = `/api/v2/${kind}s/:id/secrets` as const;
  const findOwner = async (db: Db, id: string): Promise<Owner> =>
    found(await db.query<Owner>(OWNERS[kind](id)), kind === 'workspace' ? 'Workspace' : 'Workflow');

  const save = defineOperation({
    name: `${kind}_secrets_create`,
    summary: `Give a ${kind} a secret, or a new value for one that it has`,
    method: 'POST',
    path,
    access: { scope: 'admin', inWorkspace: true },
    body: newSecret,
    statuses: [201, 200],
    output: one(secret),
    async handler({ db, params, body, caller, services }) {
      const owner = await findOwner(db, params.id);
      const named = await db.query<{ id: string; is_new: boolean }>(
        sql`select * from lvng_private.name_secret(${owner.workspace_id}, ${owner.workflow_id}, ${body.name})`,
      );
      const { id, is_new } = found(named, 'Secret');
      const sealed = services.vault.seal(placeOfValue(caller.customerId ?? '', id), body.value);
      const [, rows] = await Promise.all([
        db.query(sql`select lvng_private.store_secret_value(${id}, ${sealed})`),
        db.queryAndMayCommit<Secret>(sql`select ${columns} from lvng.secrets where id = ${id}`),
      ]);
      return new Reply(is_new ? 201 : 200, { success: true, data: found(rows, 'Secret') });
    },
  });

  const list = defineOperation({
    name: `${kind}_secrets_list`,
    summary: `List the names of a ${kind}'s secrets`,
    method: 'GET',
    path,
    access: { scope: `${kind}s:read`, inWorkspace: true },
    query: z.object(paging),
    output: many(secret),
    async handler({ db, params, query }) {
      const page = await pageAndMayCommit<Secret>(db, query, {
        select: columns,
        from: ownedBy(await findOwner(db, params.id)),
        orderBy: sql`name`,
      });
      return { success: true, ...page };
    },
  });

  const remove = defineOperation({
    name: `${kind}_secrets_delete`,
    summary: `Delete a ${kind}'s secret, by its id or its name`,
    method: 'DELETE',
    path: `${path}/:secret`,
    access: { scope: 'admin', inWorkspace: true },
    output: succeeded,
    async handler({ db, params }) {
      const rows = await db.queryAndMayCommit(sql`
        delete from ${ownedBy(await findOwner(db, params.id))}
          and (id = ${parseId(params.secret)} or name = ${params.secret}) returning id`);
      found(rows, 'Secret');
      return { success: true };
    },
  });

  return [save, list, remove];
}

export const secretOperations: Operation[] = [...routesOf('workspace'), ...routesOf('workflow')];
