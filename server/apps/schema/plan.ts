// Works out the migration that leads from one state of an app's source files to another. It compares
// files, never schemas: a new file in db/ runs once, and any other file replaces what it made before.
// Invariant: afterwards a table has exactly the rules of today's policy file, whatever it had before.
import pg from 'pg';
import { sectionText } from '../../core/apps/migration-file.ts';
import { errorAt, statementsOf, type SqlStatement } from '../../core/apps/sql-file.ts';
import { StartupError } from '../../core/startup-error.ts';
import { differences, inRunOrder, type Sources } from './files.ts';
import { requireAllowed } from './refusals.ts';
import { changeOf, isReshaping, ofRelation, quoted, signatureOf } from './syntax.ts';

const isIn =
  (folder: string) =>
  (file: string): boolean =>
    file.startsWith(`${folder}/`);

/** A file of db/ that has run, and has been changed or removed since. */
export function editedDbFile(before: Sources, now: Sources): string | undefined {
  return differences(before, now).find((file) => isIn('db')(file) && before.has(file));
}

export function requireForwardOnly(migrated: Sources, now: Sources): void {
  const file = editedDbFile(migrated, now);
  if (!file) return;
  const [was, is] = [migrated, now].map((sources) => sources.get(file)?.split('\n'));
  const place = is
    ? `${file}:${is.findIndex((line, index) => line !== was?.[index]) + 1 || is.length}`
    : file;
  throw new StartupError(
    `${place}: This file is in a migration already, and was ${is ? 'changed' : 'removed or renamed'} since. Put it back as it was, and make the change in a new file in db/.`,
  );
}

async function statementsIn(
  sources: Sources,
  isWanted: (file: string) => boolean,
): Promise<SqlStatement[]> {
  const files = inRunOrder(sources).filter(([file]) => isWanted(file));
  return (await Promise.all(files.map(([file, text]) => statementsOf({ file, text })))).flat();
}

interface Rules {
  file: string;
  hasGrants: boolean;
}

/** By table. Its rules are replaced as a whole, so those of a second file would be lost. */
function rulesIn(statements: SqlStatement[]): Map<string, Rules> {
  const rules = new Map<string, Rules>();
  for (const statement of statements) {
    const { node, source } = statement;
    const grant = 'GrantStmt' in node ? node.GrantStmt : undefined;
    const change = changeOf(node);
    const isOnTables = grant?.objtype === 'OBJECT_TABLE' && grant.targtype === 'ACL_TARGET_OBJECT';
    if (!change || (change.kind !== 'policy' && !isOnTables)) continue;
    for (const table of change.targets.map(quoted)) {
      const { file = source.file, hasGrants = false } = rules.get(table) ?? {};
      if (file !== source.file)
        throw errorAt(statement, `${file} has the rules of ${table}. Move this statement there.`);
      rules.set(table, { file, hasGrants: hasGrants || grant?.is_grant === true });
    }
  }
  return rules;
}

/** Something that a file in functions/ makes. */
interface Definition {
  kind: 'trigger' | 'view' | 'routine';
  name: string;
  /** Two of one shape can replace each other in place. */
  shape: string;
  drop: string;
  file: string;
}

function definitionOf({ node, text, source: { file } }: SqlStatement): Definition | [] {
  const of = (kind: Definition['kind'], name: string, shape: string): Definition => ({
    kind,
    name,
    file,
    shape: `${kind} ${name} ${shape}`,
    drop: `drop ${kind} if exists ${name};`,
  });
  if ('CreateFunctionStmt' in node) {
    const { identity, shape } = signatureOf(node.CreateFunctionStmt);
    return of('routine', identity, shape);
  }
  if ('ViewStmt' in node) return of('view', quoted(ofRelation(node.ViewStmt.view)), text);
  if (!('CreateTrigStmt' in node)) return [];
  const { trigname = '', relation } = node.CreateTrigStmt;
  return of('trigger', `${pg.escapeIdentifier(trigname)} on ${quoted(ofRelation(relation))}`, text);
}

const reset = (table: string, withDefaultGrants: boolean): string =>
  `select lvng_private.reset_rules(${pg.escapeLiteral(table).trim()}, ${withDefaultGrants});`;

const generated = (statements: string[]): string =>
  statements.length > 0 ? sectionText('generated', `${statements.join('\n')}\n`) : '';

/** What has to go before the new files of db/ run, and what can go only after them. */
function dropsOf(
  old: Definition[],
  gone: Definition[],
  isRedone: (file: string) => boolean,
  areViewsRedone: boolean,
): Record<'early' | 'late', string[]> {
  const views = old.filter(({ kind }) => kind === 'view' && areViewsRedone);
  const mentions = ({ shape }: Definition, name: string): boolean =>
    shape.replaceAll('"', '').includes(name.replaceAll('"', ''));
  const isEarly = (each: Definition): boolean =>
    each.kind === 'routine'
      ? views.some(({ name }) => mentions(each, ` ${name}`)) ||
        (gone.includes(each) && /"app(_private)?"\./.test(each.shape))
      : views.includes(each) || (each.kind === 'trigger' && isRedone(each.file));
  const newestFirst = old.toReversed();
  const early = (['trigger', 'routine', 'view'] as const).flatMap((kind) =>
    newestFirst.filter((each) => each.kind === kind && isEarly(each)),
  );
  const late = newestFirst.filter((each) => gone.includes(each) && !early.includes(each));
  return { early: early.map(({ drop }) => drop), late: late.map(({ drop }) => drop) };
}

/** The sections of that migration, or '' when nothing differs. It refuses a statement that an app may not hold. */
export async function planSql(before: Sources, now: Sources): Promise<string> {
  requireForwardOnly(before, now);
  const changed = new Set(differences(before, now));
  if (changed.size === 0) return '';
  const fresh = await statementsIn(now, (file) => changed.has(file));
  for (const statement of fresh) requireAllowed(statement);

  const old = (await statementsIn(before, isIn('functions'))).flatMap(definitionOf);
  const shapes = new Set(
    (await statementsIn(now, isIn('functions'))).flatMap(definitionOf).map(({ shape }) => shape),
  );
  const gone = old.filter(({ shape }) => !shapes.has(shape));
  // Whatever may rest on something that is dropped or reshaped is made again.
  const isAllRedone =
    gone.some(({ kind }) => kind !== 'trigger') ||
    fresh.some(({ node, source }) => isIn('db')(source.file) && isReshaping(node));
  const isRedone = (file: string): boolean =>
    changed.has(file) || (isAllRedone && !isIn('db')(file));
  const { early, late } = dropsOf(old, gone, isRedone, isAllRedone);

  const oldRules = [...rulesIn(await statementsIn(before, isIn('policies')))].filter(
    ([, { file }]) => isRedone(file),
  );
  const rules = [...rulesIn(await statementsIn(now, isIn('policies')))].filter(([, { file }]) =>
    isRedone(file),
  );
  const files = (folder: string): string[] =>
    inRunOrder(now).flatMap(([file, text]) =>
      isIn(folder)(file) && isRedone(file) ? sectionText('file', text, file) : [],
    );
  return [
    ...[...changed]
      .filter((file) => !now.has(file))
      .map((file) => sectionText('removed', '', file)),
    generated([...oldRules.map(([table]) => reset(table, true)), ...early]),
    ...files('db'),
    generated(late),
    ...files('functions'),
    generated(rules.map(([table, { hasGrants }]) => reset(table, !hasGrants))),
    ...files('policies'),
  ].join('');
}
