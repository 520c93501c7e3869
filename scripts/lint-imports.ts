// The linter's rule `lvng/import-direction`: a part imports itself, and parts in the lines above it.
import path from 'node:path';

/** By root, its folders. '' stands for the files in the root itself. */
const ORDERS: Record<string, string[][]> = {
  server: [['core'], ['features', 'transports', 'operator'], [''], ['apps'], ['cli']],
  'web/src': [['data', 'styles'], ['ui'], ['pages'], ['app'], ['']],
  sdk: [[''], ['app']],
};

/** Outside `features/`, only this file names features, and `apps/`, which builds on them. */
const MODULE_LIST = 'server/modules.ts';
/** It is the front of `apps/`. */
const PUBLIC_ENTRY = 'server/index.ts';

/** All that is imported from outside a root, and by whom. */
const CROSSINGS = [
  { from: 'server/cli/', to: 'sdk/' },
  { from: 'server/apps/', to: 'sdk/' },
  { from: 'web/src/data/', to: 'sdk/index.ts' },
  { from: 'web/src/data/', to: 'sdk/transport.ts' },
  { from: 'web/src/', to: 'examples/' },
];

/** It bypasses row-level security. */
const OWNER_CONNECTION = 'server/core/database/owner.ts';
const MAY_CONNECT_AS_OWNER = ['core', 'operator', '', 'apps', 'cli'];

const REPOSITORY = path.dirname(import.meta.dirname);

function placeOf(file: string): { root: string; part: string; line: number } | undefined {
  const [root, order] = Object.entries(ORDERS).find(([name]) => file.startsWith(`${name}/`)) ?? [];
  if (!root || !order) return undefined;
  const [first = '', ...rest] = file.slice(root.length + 1).split('/');
  const part = file === PUBLIC_ENTRY ? 'apps' : rest.length > 0 ? first : '';
  return { root, part, line: order.findIndex((parts) => parts.includes(part)) };
}

/** `server/features/keys` for a file of that feature, and likewise for a transport. */
const unitOf = (file: string): string | undefined =>
  /^server\/(features|transports)\/[^/]+(?=\/)/.exec(file)?.[0];

/** `import/no-cycle` sees to it that no two features import each other. */
function faultBetweenUnits(file: string, target: string): string | undefined {
  const unit = unitOf(target);
  if (!unit || unit === unitOf(file)) return undefined;
  if (unit.startsWith('server/transports/'))
    return unitOf(file) ? 'A transport uses no other transport.' : undefined;
  if (!unitOf(file) && file !== MODULE_LIST && !file.startsWith('server/apps/'))
    return `Only ${MODULE_LIST} names a feature.`;
  return target === `${unit}/index.ts` ? undefined : 'Use another feature through its index.';
}

/** `file` is a path from the repository's root. */
function faultOf(file: string, specifier: string): string | undefined {
  const from = placeOf(file);
  if (!from) return undefined;
  if (from.line < 0) return `Give ${from.root}/${from.part} a line in scripts/lint-imports.ts.`;
  if (specifier.startsWith('node:') && from.root !== 'server') return 'This runs in browsers.';
  if (!specifier.startsWith('.')) return undefined;

  const target = path.posix.join(path.posix.dirname(file), specifier);
  const to = placeOf(target);
  if (to?.root !== from.root) {
    const mayCross = CROSSINGS.some(
      (way) => file.startsWith(way.from) && target.startsWith(way.to),
    );
    return mayCross ? undefined : `${target} is out of this folder's reach.`;
  }
  if (to.part !== from.part && to.line >= from.line)
    return `${target} does not come before this folder in scripts/lint-imports.ts.`;
  if (target === OWNER_CONNECTION && !MAY_CONNECT_AS_OWNER.includes(from.part))
    return "Only start-up and the operator's commands use the owner's connection.";
  return faultBetweenUnits(file, target);
}

interface Importing {
  source?: { value?: unknown } | null;
}

interface RuleContext {
  filename: string;
  report: (problem: { node: Importing; message: string }) => void;
}

function create(context: RuleContext): Record<string, (node: Importing) => void> {
  const file = path.relative(REPOSITORY, context.filename).replaceAll(path.sep, '/');
  function check(node: Importing): void {
    const specifier = node.source?.value;
    const message = typeof specifier === 'string' && faultOf(file, specifier);
    if (message) context.report({ node, message });
  }
  return {
    ImportDeclaration: check,
    ImportExpression: check,
    ExportAllDeclaration: check,
    ExportNamedDeclaration: check,
    TSImportType: check,
  };
}

export default { meta: { name: 'lvng' }, rules: { 'import-direction': { create } } };
