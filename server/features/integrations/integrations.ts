import { z } from 'zod';
import type { CommittableDb } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError, found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { succeeded } from '../../core/operations/envelopes.ts';
import { choice, id, jsonObject } from '../../core/operations/fields.ts';
import { targetWorkspace } from '../tenants/index.ts';
import { changeConfig } from './config.ts';
import { connect, ownConnection } from './connection.ts';
import { platformFailure } from './platform-error.ts';
import { platformNames } from './platforms/index.ts';
import { integration, selectIntegrations, toRead, toWrite, type Integration } from './rows.ts';
import { storeWebhookSecret } from './webhook-secret.ts';

const TEST_DEADLINE_MS = 25_000;
const oneIntegration = z.object({ integration });
const config = jsonObject.nullish().describe("The platform's credentials. They are never shown.");

async function readIntegrationAndMayCommit(
  db: CommittableDb,
  id: string,
): Promise<{ integration: Integration }> {
  const rows = await db.queryAndMayCommit<Integration>(sql`${selectIntegrations} where id = ${id}`);
  return { integration: found(rows, 'Integration') };
}

export const listIntegrations = defineOperation({
  name: 'platform_integrations_list',
  summary: 'List the integrations of all workspaces, newest first',
  method: 'GET',
  path: '/api/v2/platform-integrations',
  access: toRead,
  output: z.object({ integrations: z.array(integration) }),
  handler: async ({ db }) => ({
    integrations: await db.queryAndMayCommit<Integration>(
      sql`${selectIntegrations} order by created_at desc, id`,
    ),
  }),
});

export const getIntegration = defineOperation({
  name: 'platform_integrations_get',
  summary: 'Get an integration, with its credentials masked',
  method: 'GET',
  path: '/api/v2/platform-integrations/:id',
  access: toRead,
  output: oneIntegration,
  handler: ({ db, params }) => readIntegrationAndMayCommit(db, params.id),
});

export const createIntegration = defineOperation({
  name: 'platform_integrations_create',
  summary: 'Connect a workspace to a platform',
  method: 'POST',
  path: '/api/v2/platform-integrations',
  access: toWrite,
  body: z.object({
    workspace_id: id,
    platform: choice(platformNames),
    config,
    enabled: z.boolean().nullish(),
  }),
  statuses: [201],
  output: oneIntegration,
  async handler(context) {
    const { db, body, caller } = context;
    const [created] = await db.query<{ id: string }>(sql`
      insert into lvng.platform_integrations (workspace_id, platform, enabled)
      values (${targetWorkspace(caller, body.workspace_id)}, ${body.platform}, ${body.enabled ?? true})
      on conflict on constraint platform_integrations_platform_key do nothing returning id`);
    if (!created) {
      throw new ApiError(
        'ALREADY_EXISTS',
        `This workspace already has a ${body.platform} integration`,
      );
    }
    await storeWebhookSecret(context, created.id);
    await changeConfig(context, created.id, body.config ?? {});
    return readIntegrationAndMayCommit(db, created.id);
  },
});

export const updateIntegration = defineOperation({
  name: 'platform_integrations_update',
  summary: 'Enable or disable an integration, or change keys of its config; null removes a key',
  method: 'PATCH',
  path: '/api/v2/platform-integrations/:id',
  access: toWrite,
  body: z.object({ config, enabled: z.boolean().optional() }),
  output: oneIntegration,
  async handler(context) {
    const { db, params, body } = context;
    await changeConfig(context, params.id, body.config ?? {});
    await db.query(sql`
      update lvng.platform_integrations set enabled = coalesce(${body.enabled}, enabled) where id = ${params.id}`);
    return readIntegrationAndMayCommit(db, params.id);
  },
});

export const deleteIntegration = defineOperation({
  name: 'platform_integrations_delete',
  summary: 'Delete an integration and its channels; synced messages stay',
  method: 'DELETE',
  path: '/api/v2/platform-integrations/:id',
  access: toWrite,
  output: succeeded,
  async handler({ db, params }) {
    const deletion = sql`delete from lvng.platform_integrations where id = ${params.id} returning id`;
    found(await db.queryAndMayCommit(deletion), 'Integration');
    return { success: true };
  },
});

export const testIntegration = defineOperation({
  name: 'platform_integrations_test',
  summary: 'Try the stored config against the platform',
  method: 'POST',
  path: '/api/v2/platform-integrations/:id/test',
  access: toWrite,
  callsOut: true,
  output: z.object({ success: z.boolean(), error: z.string().optional().describe('What to fix.') }),
  async handler({ db, params, services }) {
    const connection = await ownConnection(db, params.id);
    let error: string | undefined;
    try {
      await connect(services, connection, AbortSignal.timeout(TEST_DEADLINE_MS)).test();
    } catch (thrown) {
      error = platformFailure(thrown).message;
    }
    await db.queryAndMayCommit(
      sql`select lvng_private.record_platform_test(${params.id}, ${connection.config_version}, ${error})`,
    );
    return { success: !error, error };
  },
});
