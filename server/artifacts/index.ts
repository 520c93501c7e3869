import type { Operation } from '../core/operations/define.ts';
import { getArtifactsMeta } from './meta.ts';

export const artifactOperations: Operation[] = [getArtifactsMeta];
