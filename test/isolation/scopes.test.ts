// Holds each operation to what its feature's samples.ts says that it takes.
import { describe, expect, onTestFinished, test } from 'vitest';
import { registry } from '../../server/modules.ts';
import { newKey } from '../support/people.ts';
import type { OperationSample } from './define-samples.ts';
import { call, entryOf, features, guardedOperations, sampleOf } from './samples.ts';
import { buildTenant, buildTenantFor, serverForSamples, type Tenant } from './world.ts';

const server = await serverForSamples();
/** For the calls that change nothing: reads and refusals. */
const shared = await buildTenant(server);
const forOneAgent = await newKey(shared.owner, {
  scopes: ['admin'],
  allowed_agent_ids: [shared.ids.agents],
});

/** A user has at most ten keys, so those of the shared tenant are revoked after each test. */
async function keyOf(tenant: Tenant, fields: Record<string, unknown>) {
  const key = await newKey(tenant.owner, fields);
  if (tenant === shared) onTestFinished(() => tenant.owner.ok('DELETE', `/api-keys/${key.id}`));
  return key;
}

const confinedKey = (tenant: Tenant) =>
  keyOf(tenant, { scopes: ['admin'], workspace_id: tenant.ids.workspaces });

function scopesThatSuffice(takes: OperationSample['takes']): string[] {
  if (takes === 'session') return [];
  if (takes === 'any read') return registry.scopes.filter((scope) => /admin|read/.test(scope));
  return ['admin', takes.split(':').at(-1), takes];
}

test('the samples name each operation once, and no other', () => {
  const named = [...features.values()].flatMap(({ operations }) => Object.keys(operations));
  expect(named.toSorted()).toEqual(guardedOperations.map(({ name }) => name).toSorted());
});

describe.each(guardedOperations)('$name', (operation) => {
  test('takes a credential, its scope, its role, and for a confined key its workspace', async () => {
    const entry = entryOf(operation);
    const { takes, alsoTakes = [], confinedTo = [] } = entry;
    const callOn = (tenant: Tenant, caller) => {
      const ids = { ...tenant.ids, ...entry.inWorkspace?.(tenant) };
      return call(caller, operation, sampleOf(operation, { ...tenant, ids }));
    };
    const refusalOf = async (caller) => (await callOn(shared, caller)).body.code;
    const tenantToUse = async () =>
      operation.method === 'GET' ? shared : buildTenantFor(server, operation);

    expect((await callOn(shared, server.anonymous)).status).toBe(401);
    // test/features/keys/ has what these take in place of a scope.
    if (takes === 'no scope') return;

    const sufficient = scopesThatSuffice(takes);
    const allOthers = await keyOf(shared, {
      scopes: registry.scopes.filter((scope) => !sufficient.includes(scope)),
    });
    expect(await refusalOf(allOthers)).toBe(
      takes === 'session' ? 'FORBIDDEN' : 'INSUFFICIENT_SCOPE',
    );
    if (takes === 'session') return;

    if (takes === 'admin' || entry.adminsOnly)
      expect(await refusalOf(shared.partner)).toBe('FORBIDDEN');
    if (!confinedTo.includes('agent')) expect(await refusalOf(forOneAgent)).toBe('FORBIDDEN');
    if (confinedTo.includes('workspace')) {
      const tenant = await tenantToUse();
      const confined = await callOn(tenant, await confinedKey(tenant));
      expect(confined.status, confined.text).toBeLessThan(300);
    } else expect(await refusalOf(await confinedKey(shared))).toBe('FORBIDDEN');

    const tenant = await tenantToUse();
    await entry.beforeNarrowestCall?.(tenant);
    const narrowest = await keyOf(tenant, { scopes: [sufficient.at(-1), ...alsoTakes] });
    const allowed = await callOn(tenant, narrowest);
    expect(allowed.status, allowed.text).toBeLessThan(300);
  });
});
