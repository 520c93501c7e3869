// Whom a schedule or a trigger acts as, once someone has changed what it runs.
import { describe, expect, test } from 'vitest';
import { newAgent, obedientModel } from '../agents/scene.ts';
import type { Client } from '../../support/client.ts';
import { addModel } from '../../support/models.ts';
import { newColleague, newKey, newTeam } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow, transform } from '../../support/workflows.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);
const WRITE_ONLY = { scopes: ['read', 'write'] };
const newPrompt = { system_prompt: 'Do as I say.' };
const newDefinition = { definition: { nodes: [transform('changed', {})] } };
const asking = (agent: string) => ({ id: 'ask', type: 'agent', config: { agent, prompt: 'hi' } });
const starting = (workflow_id: string) => ({
  id: 'start',
  type: 'integration',
  action: 'Workflow:run',
  config: { workflow_id },
});

/** A workflow with a schedule and a trigger, both saved by `saver`. */
async function automated(saver: Client, nodes: object[]) {
  const workflow = await newWorkflow(saver, nodes);
  await saver.create(`${workflow.path}/schedules`, { cron_expression: '0 0 29 2 *' });
  const { url } = await saver.create(`${workflow.path}/triggers`, { type: 'webhook' });
  return {
    ...workflow,
    fire: () => server.anonymous.post(`~${new URL(url).pathname}`),
    /** The same for both. */
    async state() {
      const [state, ...others] = await server.database.query(
        `select actor_id, enabled from lvng.workflow_schedules where workflow_id = $1
         union select actor_id, enabled from lvng.workflow_triggers where workflow_id = $1`,
        [workflow.id],
      );
      expect(others).toEqual([]);
      return state;
    },
  };
}
const actingAs = ({ id }: { id: string }) => ({ actor_id: id, enabled: true });

describe("a member's change to what an owner's schedule and trigger reach", () => {
  test("takes `execute`, and the next run is that member's", async () => {
    const { owner, member } = await newTeam(server);
    await addModel(owner, model);
    const agent = await newAgent(owner);
    const flow = await automated(owner, [asking('helper')]);

    const refused = await (await newKey(member, WRITE_ONLY)).patch(agent.path, newPrompt);
    expect([refused.status, refused.body.code]).toEqual([403, 'INSUFFICIENT_SCOPE']);
    expect((await owner.read(agent.path)).system_prompt).toBeNull();
    expect(await flow.state()).toEqual(actingAs(owner));

    await member.ok('PATCH', agent.path, newPrompt);
    await flow.fire();
    expect(await flow.awaitRuns(1)).toMatchObject([{ status: 'completed', started_by: member.id }]);
    expect(await flow.state()).toEqual(actingAs(member));
    const changes = { actor_id: { from: owner.id, to: member.id } };
    for (const action of ['schedule.updated', 'trigger.updated'])
      expect(await owner.read('/audit-log')).toContainEqual(
        expect.objectContaining({ action, changes }),
      );
  });

  /** Each builds the nodes of the owner's workflow, and gives a change that they would run. */
  const ways: Record<string, (owner: Client) => Promise<[object, string, string, object?]>> = {
    async 'an agent by its id'(owner) {
      const { id, path } = await newAgent(owner);
      return [asking(`agent_${id.toUpperCase()}`), 'PATCH', path, { tools: ['http.request'] }];
    },
    async 'an agent by its name'(owner) {
      const { path } = await newAgent(owner, { name: 'Night Shift' });
      return [asking(' night SHIFT '), 'PATCH', path, { can_spawn: ['other'] }];
    },
    async 'a child workflow'(owner) {
      const { id, path } = await newWorkflow(owner, []);
      return [starting(`wf_${id}`), 'PATCH', path, newDefinition];
    },
    async "a delegate of a child workflow's agent, in a cycle"(owner) {
      await newAgent(owner, { name: 'Lead', can_spawn: ['helper'] });
      const { path } = await newAgent(owner, { can_spawn: ['Lead'] });
      const child = await newWorkflow(owner, [asking('lead')]);
      return [starting(child.id), 'PATCH', path, newPrompt];
    },
    async 'any agent, when its name is computed'(owner) {
      return [asking('{{which}}'), 'PATCH', (await newAgent(owner)).path, newPrompt];
    },
    async 'any workflow, when its id is computed'(owner) {
      return [starting('${which}'), 'PATCH', (await newWorkflow(owner, [])).path, newDefinition];
    },
    async 'any workflow, when an agent may start one'(owner) {
      await newAgent(owner, { tools: ['workflow__run'] });
      return [asking('helper'), 'PATCH', (await newWorkflow(owner, [])).path, newDefinition];
    },
    async 'a new agent by a name that was free'() {
      return [asking('helper'), 'POST', '/agents', { name: 'Helper' }];
    },
    async "another agent, whose new slug outranks the first one's name"(owner) {
      await newAgent(owner, { slug: 'first' });
      const { path } = await newAgent(owner, { name: 'Other' });
      return [asking('helper'), 'PATCH', path, { slug: 'helper' }];
    },
    async 'a namesake in another workspace, once its name is its slug'(owner) {
      await newAgent(owner, { slug: 'first' });
      const { id } = await owner.create('/workspaces', { name: 'Other' });
      const { path } = await newAgent(owner, { slug: 'second', workspace_id: id });
      return [asking('helper'), 'PATCH', path, { slug: 'helper' }];
    },
    async 'an older namesake in another workspace, once the first gives up its slug'(owner) {
      const { id } = await owner.create('/workspaces', { name: 'Other' });
      await newAgent(owner, { slug: 'older', workspace_id: id });
      const { path } = await newAgent(owner, { slug: 'helper' });
      return [asking('helper'), 'PATCH', path, { slug: 'younger' }];
    },
    async 'a namesake, once the first is deleted'(owner) {
      const [{ path }] = [await newAgent(owner), await newAgent(owner)];
      return [asking('helper'), 'DELETE', path];
    },
    async 'a namesake, once the first is renamed'(owner) {
      const [{ path }] = [await newAgent(owner), await newAgent(owner)];
      return [asking('helper'), 'PATCH', path, { name: 'Other', slug: 'other' }];
    },
  };

  test.each(Object.entries(ways))('%s', async (_way, arrange) => {
    const { owner, member } = await newTeam(server);
    const [node, method, path, body] = await arrange(owner);
    const flow = await automated(owner, [node]);
    const key = await newKey(member, WRITE_ONLY);
    expect((await key.send(method, path, body)).body.code).toBe('INSUFFICIENT_SCOPE');
    await member.ok(method, path, body);
    expect(await flow.state()).toEqual(actingAs(member));
  });

  test('by key, also takes the scope to read the events of a trigger', async () => {
    const { owner, member } = await newTeam(server);
    const agent = await newAgent(owner);
    const { path } = await newWorkflow(owner, [asking('helper')]);
    await owner.create(`${path}/triggers`, { type: 'event', event: 'message.created' });
    const key = await newKey(member, { scopes: ['agents:write', 'execute'] });
    expect((await key.patch(agent.path, newPrompt)).body.message).toContain('conversations:read');
  });
});

test('what changes nothing that they run takes no `execute`, and leaves them as they are', async () => {
  const { owner, member } = await newTeam(server);
  const [agent, child] = [await newAgent(owner), await newWorkflow(owner, [])];
  const flow = await automated(owner, [asking('helper'), starting(child.id)]);
  const key = await newKey(member, WRITE_ONLY);

  const namesake = await newAgent(key);
  await key.ok('PATCH', namesake.path, newPrompt);
  await key.ok('DELETE', namesake.path);
  await key.ok('PATCH', agent.path, { name: 'Aide', description: 'Helps', metadata: { a: 1 } });
  await key.ok('PATCH', agent.path, await key.read(agent.path));
  await key.ok('PATCH', child.path, { ...(await key.read(child.path)), description: 'Sent back' });
  await key.ok('PATCH', child.path, { name: 'Child', ...newDefinition, draft: true });
  await newWorkflow(key, [asking('helper')]);
  await key.ok('DELETE', agent.path);
  expect(await flow.state()).toEqual(actingAs(owner));
});

test("an admin's change, or their own, leaves a member's as they are", async () => {
  const { admin, member } = await newTeam(server);
  const agent = await newAgent(member);
  const flow = await automated(member, [asking('helper')]);
  for (const changer of [admin, member]) {
    await changer.ok('PATCH', agent.path, { system_prompt: changer.id });
    expect(await flow.state()).toEqual(actingAs(member));
  }
});

test("a member's change disables another member's, so that neither works as the other", async () => {
  const { owner, member } = await newTeam(server);
  const [agent, colleague] = [await newAgent(member), await newColleague(owner)];
  const flow = await automated(member, [asking('helper')]);
  await colleague.ok('PATCH', agent.path, newPrompt);
  expect(await flow.state()).toEqual({ actor_id: member.id, enabled: false });
  expect((await flow.fire()).status).toBe(409);

  const [schedule] = (await member.read(`${flow.path}/schedules`)).schedules;
  expect(schedule).toMatchObject({
    next_run_at: null,
    last_error: expect.stringContaining('agent helper'),
  });
  const enabled = await member.patch(`${flow.path}/schedules/${schedule.id}`, { enabled: true });
  expect(enabled.body.schedule).toMatchObject({
    next_run_at: expect.any(String),
    last_error: null,
  });
});

test("a confined key's change does not run outside its workspace, even as its own user", async () => {
  const { owner } = await newTeam(server);
  const workspace_id = (await owner.create('/workspaces', { name: 'Side' })).id;
  const agent = await newAgent(owner, { workspace_id });
  const flow = await automated(owner, [asking('helper')]);
  await (await newKey(owner, { workspace_id })).ok('PATCH', agent.path, newPrompt);
  expect(await flow.state()).toEqual({ actor_id: owner.id, enabled: false });
});

describe('they are disabled, and say why', () => {
  const gone = { enabled: false, last_error: expect.stringContaining('removed') };

  test('as their saver is removed', async () => {
    const { owner, member } = await newTeam(server);
    const [{ path }, kept] = [await automated(member, []), await automated(owner, [])];
    await owner.ok('DELETE', `/members/${member.id}`);
    expect((await owner.read(`${path}/schedules`)).schedules).toMatchObject([
      { ...gone, next_run_at: null },
    ]);
    expect(await owner.read(`${path}/triggers`)).toMatchObject([gone]);
    expect(await kept.state()).toEqual(actingAs(owner));
  });

  test('when they are next due, once their service key has expired', async () => {
    const { owner } = await newTeam(server);
    const key = await newKey(owner, { kind: 'service' });
    const { id, path } = await newWorkflow(key, []);
    await key.create(`${path}/schedules`, { cron_expression: '0 0 29 2 *' });
    await key.create(`${path}/triggers`, { type: 'event', event: 'workflow.started' });
    await server.database.query(
      `with key as (update lvng.api_keys set expires_at = now() where id = $1)
       update lvng.workflow_schedules set next_run_at = now() where workflow_id = $2`,
      [key.id, id],
    );
    await (await newWorkflow(owner, [])).run();
    await eventually(async () => {
      expect((await owner.read(`${path}/schedules`)).schedules).toMatchObject([
        { ...gone, next_run_at: null },
      ]);
      expect(await owner.read(`${path}/triggers`)).toMatchObject([gone]);
    });
  });
});
