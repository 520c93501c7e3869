import { defineSamples } from '../../isolation/define-samples.ts';

export default defineSamples({
  needs: ['workflows'],
  async seed({ owner, ids }) {
    const trigger = await owner.create(`/workflows/${ids.workflows}/triggers`, { type: 'webhook' });
    return { ids: { workflow_triggers: trigger.id } };
  },
  path: ({ ids }) => ({ triggers: ids.workflow_triggers }),
  operations: {
    workflow_triggers_create: {
      takes: 'workflows:execute',
      confinedTo: ['workspace'],
      body: () => ({ type: 'webhook' }),
    },
    workflow_triggers_delete: { takes: 'workflows:execute', confinedTo: ['workspace'] },
    workflow_triggers_get: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflow_triggers_list: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflow_triggers_update: { takes: 'workflows:execute', confinedTo: ['workspace'] },
  },
});
