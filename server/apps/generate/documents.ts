// The files in generated/ that describe an app's API.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { asOwner } from '../../core/database/owner.ts';
import type { Statement } from '../../core/database/transaction.ts';
import { openApiDocument } from '../../core/operations/openapi.ts';
import type { ServedApp } from '../registry.ts';
import { clientOf } from './client.ts';

/** By its path from the app's folder, each file's text. */
export type Files = Map<string, string>;

function graphqlSchemaOf(databaseUrl: string, { registry }: ServedApp): Promise<string> {
  return asOwner(databaseUrl, async (client) => {
    const { buildSchema } = await import('../../transports/graphql/schema/build.ts');
    const { printSchema } = await import('graphql');
    await client.query('set role lvng_request');
    const unscoped = async <Row>({ text, values }: Statement): Promise<Row[]> =>
      (await client.query(text, values)).rows as Row[];
    return printSchema(await buildSchema({ database: { unscoped }, registry }));
  });
}

/** The client comes first, because an editor and a test wait for it. */
export async function* documentsOf(
  databaseUrl: string,
  served: ServedApp,
): AsyncGenerator<[file: string, text: string]> {
  const openApi = openApiDocument(served.registry.operations);
  yield ['generated/client.ts', await clientOf(openApi, served.tables)];
  yield ['generated/openapi.json', `${JSON.stringify(openApi, null, 2)}\n`];
  yield ['generated/schema.graphql', `${await graphqlSchemaOf(databaseUrl, served)}\n`];
}

/** Those whose text is not in the folder yet. */
export function outdated(folder: string, files: Files): Files {
  const isThere = (file: string, text: string): boolean =>
    existsSync(file) && readFileSync(file, 'utf8').replaceAll('\r\n', '\n') === text;
  return new Map([...files].filter(([file, text]) => !isThere(path.join(folder, file), text)));
}

/** No editor or bundler ever reads half of a file. */
export function writeFiles(folder: string, files: Files): void {
  for (const [file, text] of files) {
    const target = path.join(folder, file);
    mkdirSync(path.dirname(target), { recursive: true });
    writeFileSync(`${target}.partial`, text);
    renameSync(`${target}.partial`, target);
  }
}
