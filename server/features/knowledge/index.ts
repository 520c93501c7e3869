import type { JobDefinition } from '../../core/jobs/define.ts';
import type { Operation } from '../../core/operations/define.ts';
import { embedFiles } from './embedding.ts';
import { indexFile } from './indexing.ts';
import * as bases from './routes/bases.ts';
import * as files from './routes/files.ts';
import * as search from './routes/search.ts';

// An agent's tool goes through the action `knowledge.search {query, limit?, knowledge_bases?}`, which calls this.
export { searchFields, searchKnowledge, unknownBases } from './search/search.ts';

export const knowledgeOperations: Operation[] = [bases, files, search].flatMap((module) =>
  Object.values<Operation>(module),
);
export const knowledgeTasks: JobDefinition[] = [indexFile, embedFiles];
