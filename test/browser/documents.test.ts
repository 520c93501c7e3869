import { globSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { buildSchema, parse, validate } from 'graphql';
import { expect, test } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';

// The compiler checks the fields that they select, but not their arguments.
test("the console's GraphQL documents are valid, and each has a name of its own", () => {
  const read = (file: string) => readFileSync(path.join(packageRoot, file), 'utf8');
  const documents = globSync('web/src/**/*.{ts,tsx}', { cwd: packageRoot })
    .flatMap((file) => [...read(file).matchAll(/\bgraphql\(\s*`(.*?)`/gs)])
    .map(([, text]) => text);
  expect(documents.length).toBeGreaterThan(15);
  expect(validate(buildSchema(read('schema.graphql')), parse(documents.join('\n')))).toEqual([]);
});
