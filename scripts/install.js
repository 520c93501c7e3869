// Installs the dependencies unless they are there, so that a fresh clone needs one command.
// It runs before any of them exists, on a Node as old as 20.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

const packagesIn = (lockFile) => JSON.parse(readFileSync(lockFile, 'utf8')).packages;

const wanted = packagesIn('package-lock.json');
// npm writes this file last, so an interrupted install has none.
const INSTALLED = 'node_modules/.package-lock.json';
const OWN_NODE = path.resolve('node_modules/node/bin');
const libc = process.report.getReport().header.glibcVersionRuntime ? 'glibc' : 'musl';

function isForThisMachine(entry) {
  const allows = (field, value) => entry[field]?.includes(value) ?? true;
  return (
    entry.os?.includes(process.platform) && allows('cpu', process.arch) && allows('libc', libc)
  );
}

function isCurrent() {
  const installed = packagesIn(INSTALLED);
  return Object.entries(wanted).every(([folder, entry]) => {
    if (installed[folder]) return installed[folder].version === entry.version;
    return folder === '' || (entry.optional && !isForThisMachine(entry));
  });
}

function npm(...args) {
  // Quiet, or an older Node draws a warning from each package that will never run on it.
  const flags = ['--include=dev', '--no-global', '--no-audit', '--no-fund', '--loglevel=error'];
  const { status } = spawnSync('npm', [...args, ...flags], {
    // Standard output belongs to the server's log.
    stdio: ['ignore', 2, 2],
    env: { ...process.env, PATH: [OWN_NODE, process.env.PATH].join(path.delimiter) },
  });
  if (status !== 0) process.exit(status ?? 1);
}

if (!existsSync(INSTALLED)) {
  console.error('Installing dependencies…');
  npm('ci');
}
if (!existsSync(`${OWN_NODE}/node`)) npm('rebuild', 'node');
// The lock file may have changed. Or the host's Node is so old that npm left out the programs of
// the test runner and the linter; this time npm runs on the package's own.
if (!isCurrent()) {
  console.error('Updating dependencies…');
  npm('install', '--no-save');
}
