import { defineSamples } from '../../isolation/define-samples.ts';

export default defineSamples({
  operations: {
    customers_export: { takes: 'session' },
    customers_erase: {
      takes: 'session',
      body: () => ({ confirm: 'erase everything' }),
      needsWholeTenant: true,
    },
  },
});
