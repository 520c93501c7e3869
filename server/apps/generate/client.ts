// An app's client is the source of `lvng-server/client` and of `watch` in one file, with the app's types.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { packageRoot } from '../../core/package.ts';
import type { Table } from '../tables/table.ts';
import { clientTypes } from './client-types.ts';

/** Under sdk/. */
const SOURCES = [
  ['errors', 'transport', 'outgoing', 'server-sent-events', 'events', 'client'],
  ['app/table-feed', 'app/live-list', 'app/create-client'],
].flat();

const HEADING = `// Written by \`lvng generate\`. It has no dependency, and runs in browsers and in Node.js.
/* eslint-disable */
`;

// Apart from `createClient`, each name begins with Lvng, and so is no table's.
const EXPORTS = `export { createClient, LvngError };
export type { LvngAppClient, LvngFilter, LvngListState, LvngLiveList, LvngRow, LvngTableName };
export type { Input as LvngInput, Output as LvngOutput, OperationName as LvngOperationName };
`;

const withoutModuleSyntax = (source: string): string =>
  source.replace(/^import [^;]+;\r?\n/gm, '').replace(/^export /gm, '');

function tablesOf(tables: Table[]): string {
  const entries = tables
    .filter(({ events, verbs }) => events && verbs.includes('list'))
    .map(
      ({ table, name, search }) =>
        `  ${JSON.stringify(table)}: ${JSON.stringify({ list: `${name}_list`, search })},\n`,
    );
  return `const TABLES = {\n${entries.join('')}} as const;\n`;
}

export async function clientOf(openApi: object, tables: Table[]): Promise<string> {
  const code = SOURCES.map((name) =>
    withoutModuleSyntax(readFileSync(path.join(packageRoot, 'sdk', `${name}.ts`), 'utf8')),
  )
    .join('\n')
    .replaceAll('\r\n', '\n');
  const taken = new Set(code.replace(/\/\*[^]*?\*\/|\/\/ .*/g, '').match(/\b[A-Z]\w*/g));
  const types = (await clientTypes(openApi, taken)).replace(
    /^export (?=interface (Operations|Route) |type KnownErrorCode |const routes)/gm,
    '',
  );
  return [HEADING, EXPORTS, types, tablesOf(tables), code].join('\n');
}
