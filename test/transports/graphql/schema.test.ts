import { minifyIntrospection, outputIntrospectionFile } from '@gql.tada/internal';
import {
  introspectionFromSchema,
  buildClientSchema,
  getIntrospectionQuery,
  lexicographicSortSchema,
  printSchema,
} from 'graphql';
import { expect, test } from 'vitest';
import { dataOf } from '../../support/graphql.ts';
import { newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const schema = lexicographicSortSchema(
  buildClientSchema(await dataOf(owner, getIntrospectionQuery())),
);
const printed = printSchema(schema);

test('schema.graphql is current: otherwise, run `npm test -- test/transports/graphql/schema --update`', async () => {
  await expect(`${printed}\n`).toMatchFileSnapshot('../../../schema.graphql');
  const forConsole = outputIntrospectionFile(minifyIntrospection(introspectionFromSchema(schema)), {
    fileType: '.d.ts',
    shouldPreprocess: true,
  });
  await expect(forConsole).toMatchFileSnapshot('../../../web/src/data/schema.generated.d.ts');
});

test('it names no hash, no secret and no private table', async () => {
  const names = printed.replace(/""".*?"""/gs, '');
  expect(names).not.toMatch(/hash/i);
  // A secret goes in with a mutation, or is shown once in its payload. No row has one.
  const withSecrets = [...names.matchAll(/^(?:type|input) (\w+) \{(.*?)^\}/gms)].filter(
    ([, , body]) => /^ +\w*secret\w*:/im.test(body),
  );
  expect(withSecrets.length).toBeGreaterThan(0);
  for (const [, name] of withSecrets) expect(name).toMatch(/(Input|Payload)$/);
  const tables = await server.database.query(
    `select replace(rtrim(initcap(tablename), 's'), '_', '') as type from pg_tables where schemaname = 'lvng_private'`,
  );
  expect(tables).toContainEqual({ type: 'Account' });
  for (const { type } of tables) expect(names).not.toContain(`type ${type} `);
});

test('no filter reaches into another table, where no scope would be checked', () => {
  const filters = [...printed.matchAll(/^input (\w+)Filter \{(.*?)^\}/gms)];
  expect(filters.length).toBeGreaterThan(10);
  for (const [, name, body] of filters) {
    const others = [...body.matchAll(/: \[?(\w+)Filter/g)]
      .map(([, type]) => type)
      .filter((type) => type !== name);
    for (const type of others) expect(printed).not.toContain(`\ntype ${type} `);
    expect(body).not.toMatch(/Exists?: /);
  }
});
