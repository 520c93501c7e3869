// Installs the dependencies unless they are there, so that a fresh clone needs one command.
// It runs before any of them exists, on a Node as old as 20.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

function packagesIn(lockFile) {
  return existsSync(lockFile) ? JSON.parse(readFileSync(lockFile, 'utf8')).packages : undefined;
}

const wanted = packagesIn('package-lock.json');
// npm writes this file last, so an interrupted install has none.
const installed = packagesIn('node_modules/.package-lock.json');

function isCurrent([folder, { version, optional }]) {
  if (folder === '') return true;
  return installed[folder] ? installed[folder].version === version : optional;
}

function npm(...args) {
  const flags = ['--include=dev', '--no-global', '--no-audit', '--no-fund'];
  const { status } = spawnSync('npm', [...args, ...flags], {
    // Standard output belongs to the server's log.
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
}

if (!installed) {
  console.error('Installing dependencies…');
  npm('ci');
} else if (!Object.entries(wanted).every(isCurrent)) {
  console.error('Updating dependencies…');
  npm('install', '--no-save');
} else if (!existsSync('node_modules/node/bin/node')) {
  npm('rebuild');
}
