import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { startApp } from 'lvng-server/testing';
import { createClient } from '../generated/client.ts';

const app = await startApp();
after(app.stop);

test('a colleague can close a project, and another customer cannot', async () => {
  const acme = await app.createCustomer();
  const owner = createClient(acme.owner);
  const colleague = createClient(await acme.addUser('member'));
  const stranger = createClient((await app.createCustomer()).owner);

  const { data: project } = await owner.call('projects_create', { code: 'WEB', name: 'Website' });
  await assert.rejects(stranger.call('projects_close', { id: project.id }), { status: 404 });
  await colleague.call('projects_close', { id: project.id });

  const { data: closed } = await owner.call('projects_list', { open: false });
  assert.deepEqual(
    closed.map(({ code }) => code),
    ['WEB'],
  );
});
