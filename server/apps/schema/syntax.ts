// Reads from Postgres's syntax tree what a statement makes or changes.
import type { CreateFunctionStmt, Node, RangeVar, TypeName } from 'libpg-query';
import pg from 'pg';

export interface Name {
  schema?: string;
  name: string;
}

export const quoted = ({ schema, name }: Name): string =>
  [schema, name]
    .flatMap((part) =>
      part === undefined
        ? []
        : /^[a-z_][a-z0-9_]*$/.test(part) && schema
          ? part
          : pg.escapeIdentifier(part),
    )
    .join('.');

const wordsOf = (nodes: Node[] = []): string[] =>
  nodes.flatMap((node) => ('String' in node ? (node.String.sval ?? []) : []));

export const ofRelation = ({ schemaname, relname = '' }: RangeVar = {}): Name => ({
  schema: schemaname,
  name: relname,
});

export function ofWords(nodes: Node[] | undefined): Name {
  const words = wordsOf(nodes);
  return { schema: words.at(-2), name: words.at(-1) ?? '' };
}

/** The object of a `drop` or a `grant`. For a policy or a trigger, it is the table. */
export function ofObject(node: Node, isPartOfTable = false): Name {
  if ('RangeVar' in node) return ofRelation(node.RangeVar);
  if ('List' in node) return ofWords(node.List.items?.slice(0, isPartOfTable ? -1 : undefined));
  if ('ObjectWithArgs' in node) return ofWords(node.ObjectWithArgs.objname);
  if ('TypeName' in node) return ofWords(node.TypeName.names);
  const [schema] = wordsOf([node]);
  return { schema, name: '*' };
}

function typeText({ names, arrayBounds, pct_type }: TypeName = {}): string {
  return (
    wordsOf(names).map(pg.escapeIdentifier).join('.') +
    (pct_type ? '%type' : '') +
    (arrayBounds ? '[]' : '')
  );
}

/** `identity` names the routine in a `drop`. `shape` is what `create or replace` cannot change. */
export function signatureOf({ funcname, parameters = [], returnType }: CreateFunctionStmt): {
  identity: string;
  shape: string;
} {
  const all = parameters.flatMap((node) =>
    'FunctionParameter' in node ? node.FunctionParameter : [],
  );
  const inputs = all.filter(({ mode }) => mode !== 'FUNC_PARAM_OUT' && mode !== 'FUNC_PARAM_TABLE');
  return {
    identity: `${quoted(ofWords(funcname))}(${inputs.map(({ argType }) => typeText(argType)).join(', ')})`,
    shape: [
      ...all.map(
        ({ name, mode, argType, defexpr }) =>
          `${mode} ${name} ${typeText(argType)} ${Boolean(defexpr)}`,
      ),
      `${returnType?.setof} ${typeText(returnType)}`,
    ].join(),
  };
}

export interface Change {
  /** `make` is for what is made once, and `define` for what is replaced whenever its file changes. */
  kind: 'make' | 'define' | 'alter' | 'index' | 'policy' | 'trigger' | 'grant' | 'drop';
  targets: Name[];
}

/** Undefined for a statement that changes no object, such as an insert or a comment. */
export function changeOf(node: Node): Change | undefined {
  const of = (kind: Change['kind'], ...targets: Name[]): Change => ({ kind, targets });
  if ('CreateStmt' in node)
    return node.CreateStmt.relation?.relpersistence === 't'
      ? undefined
      : of('make', ofRelation(node.CreateStmt.relation));
  if ('CreateTableAsStmt' in node) {
    const relation = node.CreateTableAsStmt.into?.rel;
    return relation?.relpersistence === 't' ? undefined : of('make', ofRelation(relation));
  }
  if ('CreateSeqStmt' in node) return of('make', ofRelation(node.CreateSeqStmt.sequence));
  if ('CompositeTypeStmt' in node) return of('make', ofRelation(node.CompositeTypeStmt.typevar));
  if ('CreateEnumStmt' in node) return of('make', ofWords(node.CreateEnumStmt.typeName));
  if ('CreateDomainStmt' in node) return of('make', ofWords(node.CreateDomainStmt.domainname));
  if ('CreateFunctionStmt' in node) return of('define', ofWords(node.CreateFunctionStmt.funcname));
  if ('ViewStmt' in node) return of('define', ofRelation(node.ViewStmt.view));
  if ('IndexStmt' in node) return of('index', ofRelation(node.IndexStmt.relation));
  if ('CreateTrigStmt' in node) return of('trigger', ofRelation(node.CreateTrigStmt.relation));
  if ('RuleStmt' in node) return of('trigger', ofRelation(node.RuleStmt.relation));
  if ('CreatePolicyStmt' in node) return of('policy', ofRelation(node.CreatePolicyStmt.table));
  if ('AlterPolicyStmt' in node) return of('policy', ofRelation(node.AlterPolicyStmt.table));
  if ('AlterTableStmt' in node) return of('alter', ofRelation(node.AlterTableStmt.relation));
  if ('AlterFunctionStmt' in node)
    return of('alter', ofWords(node.AlterFunctionStmt.func?.objname));
  if ('GrantStmt' in node)
    return of('grant', ...(node.GrantStmt.objects ?? []).map((each) => ofObject(each)));
  if ('DropStmt' in node) {
    const { objects = [], removeType = '' } = node.DropStmt;
    if (removeType === 'OBJECT_EXTENSION') return undefined;
    return of(
      'drop',
      ...objects.map((each) => ofObject(each, /POLICY|TRIGGER|RULE/.test(removeType))),
    );
  }
  const moved =
    'RenameStmt' in node
      ? node.RenameStmt
      : 'AlterObjectSchemaStmt' in node && node.AlterObjectSchemaStmt;
  if (!moved) return undefined;
  if (moved.relation) return of('alter', ofRelation(moved.relation));
  return moved.object && of('alter', ofObject(moved.object));
}

/** Views, triggers and policies stand in the way of such a statement, or name what it renames. */
export function isReshaping(node: Node): boolean {
  if ('DropStmt' in node) return node.DropStmt.removeType !== 'OBJECT_INDEX';
  if ('RenameStmt' in node || 'AlterObjectSchemaStmt' in node) return true;
  const commands = ('AlterTableStmt' in node && node.AlterTableStmt.cmds) || [];
  return commands.some(
    (each) =>
      'AlterTableCmd' in each &&
      /DropColumn|AlterColumnType/.test(each.AlterTableCmd.subtype ?? ''),
  );
}
