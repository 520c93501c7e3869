import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';
import { expect, test } from 'vitest';
import { amberPreset } from '../../../server/transports/graphql/schema/amber-preset.ts';

test("the preset is PostGraphile's own", () => {
  expect(amberPreset).toEqual(PostGraphileAmberPreset);
});
