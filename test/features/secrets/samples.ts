import { defineSamples } from '../../isolation/define-samples.ts';

export default defineSamples({
  needs: ['workflows'],
  async seed({ owner, ids }) {
    const [ofWorkspace, ofWorkflow] = await Promise.all([
      owner.create(`/workspaces/${ids.workspaces}/secrets`, {
        name: 'KEY',
        value: 'of a workspace',
      }),
      owner.create(`/workflows/${ids.workflows}/secrets`, { name: 'KEY', value: 'of a workflow' }),
    ]);
    return { ids: { secrets: ofWorkspace.id, workflow_secrets: ofWorkflow.id } };
  },
  operations: {
    workspace_secrets_create: {
      takes: 'admin',
      confinedTo: ['workspace'],
      body: () => ({ name: 'NEW', value: 'new' }),
    },
    workspace_secrets_list: { takes: 'workspaces:read', confinedTo: ['workspace'] },
    workspace_secrets_delete: { takes: 'admin', confinedTo: ['workspace'] },
    workflow_secrets_create: {
      takes: 'admin',
      confinedTo: ['workspace'],
      body: () => ({ name: 'NEW', value: 'new' }),
    },
    workflow_secrets_list: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflow_secrets_delete: {
      takes: 'admin',
      confinedTo: ['workspace'],
      path: ({ ids }) => ({ secrets: ids.workflow_secrets }),
    },
  },
});
