import { type Module, operationsIn } from '../../core/modules/module.ts';
import * as artifactRoutes from './artifacts.ts';
import { graphql } from './graphql.ts';
import { getArtifactsMeta } from './meta.ts';

export const artifacts: Module = {
  name: 'artifacts',
  scopes: ['artifacts'],
  operations: operationsIn(artifactRoutes, { getArtifactsMeta }),
  limits: { artifacts: 120 },
  graphql,
};
