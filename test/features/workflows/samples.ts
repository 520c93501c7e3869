import { defineSamples, type Tenant } from '../../isolation/define-samples.ts';

const endedRun = ({ failedRunId }: Tenant) => ({ runs: failedRunId });

export default defineSamples({
  /** A workflow with a run that has failed, and a run that waits for approval. */
  async seed({ owner, marker, privateMarker, ids }, { database }) {
    const nodes = [
      { id: 'check', type: 'transform', config: { fields: { twice: 'amount * 2' } } },
      { id: 'ask', type: 'approval', config: { prompt: marker } },
    ];
    const { id } = await owner.create('/workflows', {
      name: marker,
      workspace_id: ids.workspaces,
      definition: { nodes },
    });
    const [failed, waiting] = await Promise.all([
      owner.create(`/workflows/${id}/execute?wait=true`),
      owner.create(`/workflows/${id}/execute?wait=true`, { inputs: { amount: 1 } }),
    ]);
    // The failed run is made to look as if a private conversation's message had triggered it.
    await database.query(
      `with run as (update lvng.workflow_runs set private_to = $2, inputs = $3 where id = $1),
         events as (update lvng.events set private_to = $2 where stream_id = $1)
       select`,
      [failed.id, owner.id, { content: privateMarker }],
    );
    return {
      ids: {
        workflows: id,
        workflow_runs: waiting.id,
        approvals: waiting.pending_approvals[0].id,
      },
      privateTraces: [failed.id],
      failedRunId: failed.id,
    };
  },
  path: ({ ids }) => ({ runs: ids.workflow_runs, revisions: '1' }),
  operations: {
    workflows_create: {
      takes: 'workflows:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({
        name: 'New',
        definition: { nodes: [] },
        workspace_id: ids.workspaces,
      }),
    },
    workflows_delete: {
      takes: 'workflows:write',
      confinedTo: ['workspace'],
      needsWholeTenant: true,
      // Only an admin deletes the secret that the sample workflow holds.
      beforeNarrowestCall: ({ owner, ids }) =>
        owner.ok('DELETE', `/workflows/${ids.workflows}/secrets/KEY`),
    },
    workflows_get: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflows_schema: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflows_list: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflows_update: {
      takes: 'workflows:write',
      confinedTo: ['workspace'],
      body: () => ({ description: 'Changed' }),
    },
    workflow_revisions_get: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflow_revisions_list: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflows_publish: { takes: 'workflows:write', confinedTo: ['workspace'] },
    workflows_rollback: {
      takes: 'workflows:write',
      needsWholeTenant: true,
      // The sample workflow has a schedule, so this changes what the schedule will run.
      alsoTakes: ['execute'],
      confinedTo: ['workspace'],
      body: () => ({ revision: 1 }),
    },
    workflows_execute: { takes: 'workflows:execute', confinedTo: ['workspace'] },
    workflow_runs_get: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflow_runs_list: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflow_runs_retry: { takes: 'workflows:execute', confinedTo: ['workspace'], path: endedRun },
    workflow_runs_events: { takes: 'workflows:read', confinedTo: ['workspace'], path: endedRun },
    workflow_runs_terminate: { takes: 'workflows:write', confinedTo: ['workspace'] },
    approvals_approve: { takes: 'workflows:execute', confinedTo: ['workspace'] },
    workflow_runs_approve: { takes: 'workflows:execute', confinedTo: ['workspace'] },
    approvals_list: { takes: 'workflows:read', confinedTo: ['workspace'] },
    approvals_reject: { takes: 'workflows:execute', confinedTo: ['workspace'] },
    workflow_runs_reject: { takes: 'workflows:execute', confinedTo: ['workspace'] },
  },
});
