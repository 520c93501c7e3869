// The format of an app's migration. A line that begins with `--@lvng` opens each section, so the
// migrations alone say what every source file held, and no other record has to be kept in step.
import { hash } from 'node:crypto';
import type { SqlFile } from './sql-file.ts';

export interface AppMigration {
  /** The file's name without `.sql`. */
  title: string;
  sql: string;
  /** `lvng dev` applied it, and it is in no file. */
  isDraft?: boolean;
}

/**
 * `file` holds a source file as it was, and `removed` says that one is gone. `config` holds what
 * `defineResource` says, and `generated` whatever else the generator wrote.
 */
export interface Section extends SqlFile {
  kind: 'file' | 'removed' | 'config' | 'generated';
}

const HEADING = /^--@lvng (file|removed|config|generated)(?: (.+))?\n/m;

export const sectionText = (kind: Section['kind'], text: string, file?: string): string =>
  `--@lvng ${kind}${file ? ` ${file}` : ''}\n${text}`;

export function sectionsOf({ title, sql }: AppMigration): Section[] {
  const own = `migrations/${title}.sql`;
  const [opening = '', ...parts] = sql.split(HEADING);
  const sections: Section[] = [{ kind: 'generated', file: own, text: opening }];
  let line = opening.split('\n').length;
  for (let at = 0; at < parts.length; at += 3) {
    const [kind, file, text = ''] = parts.slice(at, at + 3) as [Section['kind'], string?, string?];
    sections.push(file ? { kind, file, text } : { kind, file: own, text, firstLine: line + 1 });
    line += text.split('\n').length;
  }
  return sections;
}

/** By its path, each source file as these migrations leave it. */
export function sourcesIn(migrations: readonly AppMigration[]): Map<string, string> {
  const sources = new Map<string, string>();
  for (const { kind, file, text } of migrations.flatMap(sectionsOf)) {
    if (kind === 'file') sources.set(file, text);
    if (kind === 'removed') sources.delete(file);
  }
  return sources;
}

export const checksumOf = ({ sql }: AppMigration): string => hash('sha256', sql);
