// What each operation takes is worked out here from its method and path, apart from its declaration.
import { describe, expect, test } from 'vitest';
import { registry } from '../../server/modules.ts';
import { newKey } from '../support/people.ts';
import { call, guardedOperations, sampleOf } from './samples.ts';
import { serverForSamples, buildTenant } from './world.ts';

const server = await serverForSamples();

const SESSIONS_ONLY = /api-keys|^\/customers|\/accept$|^\/devices$/;
/** test/features/keys/ has what these take in place of a scope. */
const NEEDS_NO_SCOPE = /^\/auth\/|\/heartbeat$/;
const ABOUT_THE_CALLER = /^\/(me|rate-limits)$/;
const NEEDS_ADMIN_SCOPE =
  /^(GET \/audit-log|\w+ \/config|PUT \/usage|(POST|PATCH|DELETE) \/(models(?!.*verify)|members|invitations|action-policies|tools|mcps|.*\/secrets)|(PATCH|DELETE) \/workspaces)/;
const NEEDS_ADMIN_ROLE =
  /^GET \/(invitations|actions\/runs|usage)|\/verify$|^POST \/sessions.*(messages|resume)$|\/webhooks|\/platform-integrations/;
const OPEN_TO_CONFINED_KEYS =
  /^GET \/workspaces| \/(channels|messages|artifacts|knowledge|workflows|approvals|platform-integrations|actions|agents|chat|sessions|tasks)|\/secrets/;
/** Saving a webhook takes the scope to read its events too. */
const ALSO_READS = /^(POST \/webhooks|PATCH \/webhooks\/:id)$/;
const SEARCHES = /^\/knowledge.*\/(search|query)$/;
const STARTS_WORK =
  /^\/(workflows|approvals).*\/(execute|parse|retry|approve|reject|schedules|triggers)|^\/actions|\/verify$/;
const STARTS_A_TURN = /^POST \/(chat|tasks|(agents|sessions)\/.*(message|ag-ui|respond)$)/;
const OPEN_TO_AGENT_KEYS =
  /^GET \/(me|rate-limits|agents)|^POST \/agents\/|\/memories|\/(chat|tasks)|^(GET|DELETE) \/sessions|\/respond$/;
/** The sample workflow has a schedule, so what it will run is changed. */
const ALSO_EXECUTES = /\/rollback$/;
/** Mapping a channel takes the scope to read the conversation. */
const MAPS = /^PATCH \/platform-integrations\/channels/;
const FEATURE_OF_RESOURCE = {
  invitations: 'members',
  'platform-integrations': 'integrations',
  channels: 'conversations',
  messages: 'conversations',
  approvals: 'workflows',
  'action-policies': 'actions',
  tools: 'actions',
  mcps: 'actions',
  usage: 'models',
  'knowledge-bases': 'knowledge',
  chat: 'agents',
  sessions: 'agents',
  tasks: 'agents',
  'end-users': 'agents',
};

describe.each(guardedOperations)('$name', (operation) => {
  const path = operation.path.replace(/^\/api(\/v2)?(\/developer)?/, '');
  const route = `${operation.method} ${path}`;
  const verb =
    operation.method === 'GET' || SEARCHES.test(path)
      ? 'read'
      : STARTS_WORK.test(path) || STARTS_A_TURN.test(route)
        ? 'execute'
        : 'write';
  const resource = path.split('/')[1];

  function scopesThatSuffice() {
    if (SESSIONS_ONLY.test(path)) return [];
    if (NEEDS_ADMIN_SCOPE.test(route)) return ['admin'];
    if (!ABOUT_THE_CALLER.test(path))
      return ['admin', verb, `${FEATURE_OF_RESOURCE[resource] ?? resource}:${verb}`];
    return verb === 'read'
      ? registry.scopes.filter((scope) => /admin|read/.test(scope))
      : ['admin', verb];
  }

  async function tenantFor() {
    const tenant = await buildTenant(server);
    // Only a channel's message is in a workspace.
    if (resource === 'messages') tenant.ids.messages = tenant.channelMessage.id;
    return tenant;
  }

  test('takes a credential, its scope, its role, and for a confined key its workspace', async () => {
    const tenant = await tenantFor();
    const { owner, partner } = tenant;
    const sample = sampleOf(operation, tenant);
    const sufficient: string[] = scopesThatSuffice();
    expect((await call(server.anonymous, operation, sample)).status).toBe(401);
    if (NEEDS_NO_SCOPE.test(path)) return;

    const allOthers = await newKey(owner, {
      scopes: registry.scopes.filter((scope) => !sufficient.includes(scope)),
    });
    const refusal = SESSIONS_ONLY.test(path) ? 'FORBIDDEN' : 'INSUFFICIENT_SCOPE';
    expect((await call(allOthers, operation, sample)).body.code).toBe(refusal);
    if (SESSIONS_ONLY.test(path)) return;

    if (NEEDS_ADMIN_SCOPE.test(route) || NEEDS_ADMIN_ROLE.test(route)) {
      expect((await call(partner, operation, sample)).body.code).toBe('FORBIDDEN');
    }
    if (!OPEN_TO_AGENT_KEYS.test(route)) {
      const forOne = await newKey(owner, {
        scopes: ['admin'],
        allowed_agent_ids: [tenant.ids.agents],
      });
      expect((await call(forOne, operation, sample)).body.code).toBe('FORBIDDEN');
    }
    const confined = await newKey(owner, {
      scopes: ['admin'],
      workspace_id: tenant.ids.workspaces,
    });
    const isOpen = ABOUT_THE_CALLER.test(path) || OPEN_TO_CONFINED_KEYS.test(route);
    if (!isOpen) expect((await call(confined, operation, sample)).body.code).toBe('FORBIDDEN');
    if (isOpen) expect((await call(confined, operation, sample)).status).toBeLessThan(300);

    // The confined key may have used the sample up.
    const fresh = isOpen && operation.method !== 'GET' ? await tenantFor() : tenant;
    // Only an admin deletes the credentials that these samples hold.
    if (route === 'DELETE /workflows/:id')
      await fresh.owner.ok('DELETE', `/workflows/${fresh.ids.workflows}/secrets/KEY`);
    if (route === 'DELETE /agents/:agent')
      await fresh.owner.ok('PATCH', `/agents/${fresh.ids.agents}`, { remote_headers: null });
    const narrowest = await newKey(fresh.owner, {
      scopes: [
        sufficient.at(-1),
        ...(ALSO_READS.test(route) ? ['knowledge:read'] : []),
        ...(ALSO_EXECUTES.test(route) ? ['execute'] : []),
        ...(MAPS.test(route) ? ['conversations:read'] : []),
      ],
    });
    const allowed = await call(narrowest, operation, sampleOf(operation, fresh));
    expect(allowed.status, allowed.text).toBeLessThan(300);
  });
});
