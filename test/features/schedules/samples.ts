import { defineSamples } from '../../isolation/define-samples.ts';

export default defineSamples({
  needs: ['workflows'],
  async seed({ owner, marker, ids }) {
    const { schedule } = await owner.create(`/workflows/${ids.workflows}/schedules`, {
      cron_expression: '0 0 29 2 *',
      inputs: { marker },
      enabled: false,
    });
    return { ids: { workflow_schedules: schedule.id } };
  },
  path: ({ ids }) => ({ schedules: ids.workflow_schedules }),
  operations: {
    workflow_schedules_create: {
      takes: 'workflows:execute',
      confinedTo: ['workspace'],
      body: () => ({ cron_expression: '0 0 29 2 *', enabled: false }),
    },
    workflow_schedules_delete: { takes: 'workflows:execute', confinedTo: ['workspace'] },
    workflow_schedules_list: { takes: 'workflows:read', confinedTo: ['workspace'] },
    workflow_schedules_update: { takes: 'workflows:execute', confinedTo: ['workspace'] },
  },
});
