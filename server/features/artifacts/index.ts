import type { Operation } from '../../core/operations/define.ts';
import * as artifacts from './artifacts.ts';
import { getArtifactsMeta } from './meta.ts';

export const artifactOperations: Operation[] = [...Object.values(artifacts), getArtifactsMeta];
