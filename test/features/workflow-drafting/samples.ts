import { defineSamples } from '../../isolation/define-samples.ts';

export default defineSamples({
  needs: ['models'],
  operations: {
    workflows_parse: {
      takes: 'workflows:execute',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ instruction: 'Say hello', workspace_id: ids.workspaces }),
    },
  },
});
