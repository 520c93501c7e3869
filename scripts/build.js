// Usage: node scripts/build.js [part …]. Builds into dist/ each part whose sources have changed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { installBuildTools, isFull, prune } from './packages.js';

const TSC = 'node_modules/.bin/tsc';
const VITE = 'node_modules/.bin/vite';

// Checking types is the job of `npm run typecheck`, and would slow every first start.
const PARTS = {
  vendor: { sources: ['scripts/vendor.js'], steps: ['scripts/vendor.js'] },
  server: {
    sources: ['server', 'sdk'],
    steps: [`${TSC} --noCheck`, `${TSC} --noCheck -p sdk`, `${TSC} --noCheck -p server/apps/api`],
  },
  web: {
    sources: ['web', 'sdk', 'examples/workflows'],
    steps: [`${VITE} build web --logLevel warn`],
  },
};

/** @param {string} source */
function filesIn(source) {
  if (statSync(source).isFile()) return [source];
  return readdirSync(source, { recursive: true, encoding: 'utf8' })
    .map((name) => `${source}/${name}`)
    .filter((file) => !file.includes('node_modules') && statSync(file).isFile());
}

/** @param {string[]} sources */
function digestOf(sources) {
  const hash = createHash('sha256');
  for (const file of ['package-lock.json', 'tsconfig.json', ...sources.flatMap(filesIn).sort()]) {
    hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

// The server loads dist/vendor even when it runs from its sources, so every build includes it.
const asked = process.argv.length > 2 ? ['vendor', ...process.argv.slice(2)] : Object.keys(PARTS);
const unknown = asked.find((part) => !(part in PARTS));
if (unknown) throw new Error(`${unknown} is not one of: ${Object.keys(PARTS).join(', ')}`);
const outdated = Object.entries(PARTS)
  .filter(([part]) => asked.includes(part))
  .map(([part, { sources, steps }]) => ({
    part,
    steps,
    stamp: `dist/${part}/.sources`,
    digest: digestOf(sources),
  }))
  .filter(({ stamp, digest }) => !existsSync(stamp) || readFileSync(stamp, 'utf8') !== digest);

const isLean = !isFull();
if (isLean && outdated.length > 0) installBuildTools();

for (const { part, steps, stamp, digest } of outdated) {
  console.error(`Building ${part}/…`);
  rmSync(`dist/${part}`, { recursive: true, force: true });
  for (const step of steps) {
    const { status } = spawnSync('node_modules/.bin/node', step.split(' '), {
      stdio: ['ignore', 2, 2],
      env: { ...process.env, NODE_ENV: 'production' },
    });
    if (status !== 0) process.exit(status ?? 1);
  }
  writeFileSync(stamp, digest);
}

if (isLean) prune();
