import type pg from 'pg';
import { appProblems } from '../../core/apps/isolation.ts';
import { tableProblems } from '../../core/database/isolation.ts';
import { StartupError } from '../../core/startup-error.ts';
import type { LoadedApp } from '../config/load.ts';
import { inRunOrder, readSources, type Sources } from './files.ts';

/** The file and the line that make a table, a view or a function, with what follows them in a message. */
export function placeOf(sources: Sources, name: string): string {
  const spelled = name
    .split('.')
    .map((part) => `"?${part.replaceAll('"', '').replace(/\W/g, '.')}"?`)
    .join('\\.');
  const making = new RegExp(
    `\\b(table|view|function|procedure)\\s+(if not exists\\s+)?${spelled}(?!\\w)`,
    'i',
  );
  for (const [file, text] of inRunOrder(sources)) {
    const at = text.search(making);
    if (at >= 0) return `${file}:${text.slice(0, at).split('\n').length}: `;
  }
  return '';
}

/** Throws unless Postgres keeps customers apart in the app's schemas, and still does in ours. */
export async function requireAppIsolation(
  client: pg.Client,
  { folder, config }: LoadedApp,
): Promise<void> {
  const problems = await appProblems(client, config.allowDefiner ?? []);
  const lines = [
    ...problems.map(
      ({ name, problem, fix }) => `${placeOf(readSources(folder), name)}${problem} ${fix}`,
    ),
    ...(await tableProblems(client)).map(({ problem, fix }) => `${problem} ${fix}`),
  ];
  if (lines.length > 0) throw new StartupError(lines.join('\n'));
}
