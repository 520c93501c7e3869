import { type Module, operationsIn } from '../../core/modules/module.ts';
import { embedFiles } from './embedding.ts';
import { graphql } from './graphql.ts';
import { indexFile } from './indexing.ts';
import * as bases from './routes/bases.ts';
import * as files from './routes/files.ts';
import * as search from './routes/search.ts';
import { searchAction } from './search/action.ts';

export { unknownBases } from './search/search.ts';

export const knowledge: Module = {
  name: 'knowledge',
  scopes: ['knowledge'],
  operations: operationsIn(bases, files, search),
  jobs: [indexFile, embedFiles],
  actions: [searchAction],
  events: { knowledge: ['knowledge.indexed'] },
  graphql,
};
