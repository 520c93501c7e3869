import { readFileSync } from 'node:fs';
import path from 'node:path';
import { buildSchema } from 'graphql';
import { snakeCase } from '../../server/apps/tables/names.ts';
import { packageRoot } from '../../server/core/package.ts';
import { registry } from '../../server/modules.ts';

/** Each built-in name that a table of that name would clash with. */
export function builtInNames() {
  const read = (file: string) => readFileSync(path.join(packageRoot, file), 'utf8');
  const schema = buildSchema(read('schema.graphql'));
  const mutations = Object.keys(schema.getMutationType().getFields());
  return [
    ...registry.operations.flatMap(
      ({ name }) => /^(.+)_(list|get|create|update|delete)$/.exec(name)?.[1] ?? [],
    ),
    ...registry.scopes.map((scope) => scope.split(':')[0]),
    ...Object.keys(registry.events).map((name) => name.split('.')[0]),
    ...Object.keys(registry.graphql.tables),
    ...Object.keys(JSON.parse(read('openapi.json')).components.schemas),
    ...Object.keys(schema.getTypeMap()).filter(
      (name) => !name.startsWith('__') && !/Payload|Input$/.test(name),
    ),
    ...Object.keys(schema.getQueryType().getFields()),
    ...mutations.filter((name) => /^(create|update|delete)/.test(name)),
  ].map(snakeCase);
}
