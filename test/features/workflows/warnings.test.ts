import { expect, test } from 'vitest';
import { newKey, newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';

const server = await serverForFile();

async function warningsAbout(client, action: string, configs: object[]) {
  const nodes = configs.map((config, at) => ({
    id: `n${at}`,
    type: 'integration',
    action,
    config,
  }));
  const { body } = await client.post('/workflows', { name: 'Tried', definition: { nodes } });
  return body.warnings;
}

test('saving warns of an argument that a node lacks', async () => {
  const configs = [{ message: 'Hello' }, { conversation_id: '{{id}}', message: 'Hello' }];
  expect(await warningsAbout(await newOwner(server), 'conversation.post_message', configs)).toEqual(
    ['Node "n0": conversation.post_message needs conversation_id'],
  );
});

test("saving warns of a workflow to start that is not there, or is another customer's", async () => {
  const [owner, other] = await Promise.all([newOwner(server), newOwner(server)]);
  const [own, theirs] = await Promise.all([newWorkflow(owner, []), newWorkflow(other, [])]);
  const key = await newKey(owner, { scopes: ['workflows:write'] });
  const configs = [theirs.id, 'Daily', own.id.toUpperCase(), '{{next}}'].map((workflow_id) => ({
    workflow_id,
  }));
  expect(await warningsAbout(key, 'workflow.run', configs)).toEqual([
    `Node "n0": there is no workflow with the id ${theirs.id}`,
    'Node "n1": there is no workflow with the id Daily',
  ]);
});
