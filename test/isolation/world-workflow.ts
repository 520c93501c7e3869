import type { Client } from '../support/client.ts';

/** A workflow with a run that has failed, one that waits for approval, and starters that never fire. */
export async function buildWorkflow(owner: Client, workspace_id: string, marker: string) {
  const nodes = [
    { id: 'check', type: 'transform', config: { fields: { twice: 'amount * 2' } } },
    { id: 'ask', type: 'approval', config: { prompt: marker } },
  ];
  const { id } = await owner.create('/workflows', {
    name: marker,
    workspace_id,
    definition: { nodes },
  });
  const path = `/workflows/${id}`;
  const [failed, waiting, { schedule }, trigger] = await Promise.all([
    owner.create(`${path}/execute?wait=true`),
    owner.create(`${path}/execute?wait=true`, { inputs: { amount: 1 } }),
    owner.create(`${path}/schedules`, {
      cron_expression: '0 0 29 2 *',
      inputs: { marker },
      enabled: false,
    }),
    owner.create(`${path}/triggers`, { type: 'webhook' }),
  ]);
  const ids = {
    workflows: id,
    workflow_runs: waiting.id,
    approvals: waiting.pending_approvals[0].id,
    workflow_schedules: schedule.id,
    workflow_triggers: trigger.id,
  };
  return { ids, failedRunId: failed.id as string };
}
