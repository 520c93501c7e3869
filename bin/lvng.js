#!/usr/bin/env node
// Runs on the host's Node, which may be as old as 20, and hands over to the package's own.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const NEEDED_NODE = 24;

// A checkout runs its sources, so that no build is ever stale. The package holds only the build.
const source = new URL('../server/cli/main.ts', import.meta.url);
const main = existsSync(source) ? source : new URL('../dist/server/cli/main.js', import.meta.url);

function packagedNode() {
  try {
    const require = createRequire(import.meta.url);
    const manifest = require.resolve('node/package.json');
    const program = path.join(path.dirname(manifest), require(manifest).bin.node);
    if (existsSync(program)) return program;
  } catch {
    // The same advice fits a missing package and a missing program.
  }
  const fix = existsSync(source)
    ? 'run "npm install"'
    : 'let npm fetch it: "npm install-scripts approve node", then "npm rebuild node"';
  console.error(
    `lvng: this is Node.js ${process.versions.node}, and the package's own Node.js ${NEEDED_NODE} is not installed. Use Node.js ${NEEDED_NODE} or later, or ${fix}.`,
  );
  process.exit(1);
}

function handOver() {
  const child = spawn(packagedNode(), [fileURLToPath(main), ...process.argv.slice(2)], {
    stdio: 'inherit',
    env: { ...process.env, LVNG_PARENT_PID: String(process.pid) },
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
  child.on('error', (error) => {
    console.error(`lvng: ${error.message}. Run "npm rebuild node" on this machine.`);
    process.exit(1);
  });
  child.on('exit', (code, signal) => {
    process.exitCode = code ?? 1;
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  });
}

/** The sources load dist/vendor, which `npm install` alone does not build. */
function buildVendor() {
  const root = fileURLToPath(new URL('..', import.meta.url));
  if (existsSync(path.join(root, 'dist/vendor/.sources'))) return;
  for (const script of ['scripts/install.js --omit=dev', 'scripts/build.js vendor']) {
    const options = { cwd: root, stdio: ['ignore', 2, 2] };
    if (spawnSync(process.execPath, script.split(' '), options).status !== 0) process.exit(1);
  }
}

if (main === source) buildVendor();
if (Number.parseInt(process.versions.node, 10) >= NEEDED_NODE) await import(main.href);
else handOver();
