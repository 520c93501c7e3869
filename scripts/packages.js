// Installs and removes the packages in node_modules. It runs before any of them exists, on a
// Node.js as old as 20.
//
// A checkout is either full, with all that the lock file names, or lean, with only the packages
// that the server loads. `npm start` leaves a new checkout lean, and never shrinks a full one.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';

/** The development dependencies that the build needs. A lean checkout has them while it builds. */
export const BUILD_TOOLS = [
  ['typescript', 'vite', '@vitejs/plugin-react'],
  // scripts/vendor.js takes a small part of each.
  ['@supabase/lite', 'pdfjs-dist', 'ruru'],
  // The console imports these.
  ['@0no-co/graphql.web', '@dagrejs/dagre', '@fontsource-variable/inter'],
  ['@tanstack/react-query', '@xyflow/react', 'gql.tada', 'lucide-react', 'react', 'react-dom'],
  ['wouter'],
].flat();

// npm writes this file last, so an interrupted install has none.
const INSTALLED = 'node_modules/.package-lock.json';
const OWN_NODE = path.resolve('node_modules/node/bin');
const report = /** @type {{ header: { glibcVersionRuntime?: string } }} */ (
  process.report.getReport()
);
const libc = report.header.glibcVersionRuntime ? 'glibc' : 'musl';

/**
 * @typedef {object} Entry What a lock file says of one package.
 * @property {string} [version]
 * @property {boolean} [optional]
 * @property {string[]} [os]
 * @property {string[]} [cpu]
 * @property {string[]} [libc]
 * @property {Record<string, string>} [dependencies]
 * @property {Record<string, string>} [optionalDependencies]
 * @property {Record<string, string>} [peerDependencies]
 * @property {Record<string, { optional?: boolean }>} [peerDependenciesMeta]
 */

/** @type {(file: string) => { packages: Record<string, Entry> }} */
const readLock = (file) => JSON.parse(readFileSync(file, 'utf8'));
const installed = () => (existsSync(INSTALLED) ? readLock(INSTALLED).packages : {});
const locked = readLock('package-lock.json').packages;
/** @param {string} folder */
const entryOf = (folder) => locked[folder] ?? {};
const runtime = Object.keys(entryOf('').dependencies ?? {});

/**
 * Finds the copy of `name` that the package in `folder` loads, as Node.js would.
 * @param {string} name
 * @param {string} folder
 * @returns {string | undefined}
 */
function resolve(name, folder) {
  const candidate = path.posix.join(folder, 'node_modules', name);
  if (locked[candidate]) return candidate;
  if (folder === '') return undefined;
  return resolve(name, folder.slice(0, Math.max(0, folder.lastIndexOf('/node_modules/'))));
}

/**
 * The folders of these packages and of all that they need. `npm --omit=dev` keeps more: every
 * development dependency that some package accepts as an optional peer, such as TypeScript.
 * @param {string[]} names
 */
function foldersOf(names) {
  const folders = new Set(names.map((name) => `node_modules/${name}`));
  for (const folder of folders) {
    const entry = entryOf(folder);
    const peers = Object.keys(entry.peerDependencies ?? {}).filter(
      (name) => !entry.peerDependenciesMeta?.[name]?.optional,
    );
    const needed = Object.keys({ ...entry.dependencies, ...entry.optionalDependencies });
    for (const name of [...needed, ...peers]) folders.add(resolve(name, folder) ?? folder);
  }
  return [...folders];
}

/** @param {Entry} entry */
function isForThisMachine(entry) {
  /** @type {(field: 'cpu' | 'libc', value: string) => boolean} */
  const allows = (field, value) => entry[field]?.includes(value) ?? true;
  return (
    entry.os?.includes(process.platform) && allows('cpu', process.arch) && allows('libc', libc)
  );
}

/** @param {string[]} folders */
function areCurrent(folders) {
  const present = installed();
  return folders.every((folder) => {
    const entry = entryOf(folder);
    if (present[folder]) return present[folder].version === entry.version;
    return folder === '' || (entry.optional && !isForThisMachine(entry));
  });
}

/** @param {string[]} args */
function npm(...args) {
  // Quiet, or an older Node draws a warning from each package that will never run on it.
  const flags = ['--no-global', '--no-audit', '--no-fund', '--loglevel=error'];
  const { status } = spawnSync('npm', [...args, ...flags], {
    // Standard output belongs to the server's log.
    stdio: ['ignore', 2, 2],
    env: { ...process.env, PATH: [OWN_NODE, process.env.PATH].join(path.delimiter) },
  });
  if (status !== 0) process.exit(status ?? 1);
}

export const isFull = () => 'node_modules/vitest' in installed();

/**
 * Installs what is missing or outdated.
 * @param {{ full: boolean }} options
 */
export function install({ full }) {
  const selection = full ? '--include=dev' : '--omit=dev';
  if (!existsSync(INSTALLED)) {
    console.error('Installing dependencies…');
    npm('ci', selection);
  }
  if (!existsSync(`${OWN_NODE}/node`)) npm('rebuild', 'node');
  // The lock file may have changed. Or the host's Node is so old that npm left out the programs of
  // the test runner and the linter; this time npm runs on the package's own.
  if (!areCurrent(full ? Object.keys(locked) : foldersOf(runtime))) {
    console.error('Updating dependencies…');
    npm('install', '--no-save', selection);
  }
}

/** Removes every package that the server does not load. */
export function prune() {
  const record = readLock(INSTALLED);
  const kept = new Set(foldersOf(runtime));
  const unneeded = Object.keys(record.packages).filter((folder) => !kept.has(folder));
  // A start with nothing to do writes nothing, so the checkout may be read-only.
  if (unneeded.length === 0) return;
  for (const folder of unneeded) {
    rmSync(folder, { recursive: true, force: true });
    delete record.packages[folder];
  }
  for (const name of readdirSync('node_modules/.bin')) {
    const link = `node_modules/.bin/${name}`;
    if (!existsSync(link)) unlinkSync(link);
  }
  writeFileSync(INSTALLED, JSON.stringify(record, null, 2));
}

/** Adds the build tools to a lean checkout, at the lock file's versions. */
export function installBuildTools() {
  if (areCurrent(foldersOf(BUILD_TOOLS))) return;
  console.error('Installing the build tools…');
  const specs = BUILD_TOOLS.map((name) => `${name}@${entryOf(`node_modules/${name}`).version}`);
  // They count as production dependencies for this one run, or --omit would leave them out.
  npm('install', '--no-save', '--save-prod', '--omit=dev', ...specs);
}
