import { defineSamples } from '../../isolation/define-samples.ts';

export default defineSamples({
  async seed({ owner, marker, ids }) {
    const artifact = await owner.create('/artifacts', {
      title: marker,
      content: marker,
      type: 'note',
      workspace_id: ids.workspaces,
    });
    return { ids: { artifacts: artifact.id } };
  },
  operations: {
    artifacts_create: {
      takes: 'artifacts:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({
        title: 'New',
        content: '',
        type: 'note',
        workspace_id: ids.workspaces,
      }),
    },
    artifacts_delete: { takes: 'artifacts:write', confinedTo: ['workspace'] },
    artifacts_get: { takes: 'artifacts:read', confinedTo: ['workspace'] },
    artifacts_list: { takes: 'artifacts:read', confinedTo: ['workspace'] },
    artifacts_update: {
      takes: 'artifacts:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ title: 'Changed', workspace_id: ids.workspaces }),
    },
  },
});
