import { defineSamples } from '../../isolation/define-samples.ts';

export default defineSamples({
  operations: {
    config_export: { takes: 'admin' },
    config_import: {
      needsWholeTenant: true,
      takes: 'admin',
      body: () => ({ yaml: 'agents: [{name: Imported}]' }),
    },
  },
});
