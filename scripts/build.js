// Usage: node scripts/build.js [part …]. Builds into dist/ each part whose sources have changed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';

// Checking types is the job of `npm run typecheck`, and would slow every first start.
const PARTS = {
  server: { folders: ['server', 'sdk'], steps: ['tsc --noCheck', 'tsc --noCheck -p sdk'] },
  web: { folders: ['web', 'sdk', 'examples'], steps: ['vite build web --logLevel warn'] },
};

function digestOf(folders) {
  const sources = folders
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => `${folder}/${name}`),
    )
    .filter((file) => !file.includes('node_modules') && statSync(file).isFile())
    .sort();
  const hash = createHash('sha256');
  for (const file of ['package-lock.json', 'tsconfig.json', ...sources]) {
    hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

for (const part of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  const { folders, steps } = PARTS[part];
  const [stamp, digest] = [`dist/${part}/.sources`, digestOf(folders)];
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) continue;

  console.error(`Building ${part}/…`);
  rmSync(`dist/${part}`, { recursive: true, force: true });
  for (const [tool, ...args] of steps.map((step) => step.split(' '))) {
    const { status } = spawnSync('node_modules/.bin/node', [`node_modules/.bin/${tool}`, ...args], {
      stdio: ['ignore', 2, 2],
      env: { ...process.env, NODE_ENV: 'production' },
    });
    if (status !== 0) process.exit(status ?? 1);
  }
  writeFileSync(stamp, digest);
}
