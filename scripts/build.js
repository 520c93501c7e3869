// Compiles the sources into dist/, unless that build is of these very sources.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

const STAMP = 'dist/.sources';

const FOLDERS = ['server', 'sdk'];
// Checking types is the job of `npm run typecheck`, and would slow every first start.
const STEPS = [
  ['tsc', '--noCheck'],
  ['tsc', '--noCheck', '-p', 'sdk'],
];

const sources = FOLDERS.flatMap((folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true }),
)
  .filter((entry) => entry.isFile())
  .map(({ parentPath, path, name }) => `${parentPath ?? path}/${name}`)
  .sort();
const hash = createHash('sha256');
for (const file of ['package-lock.json', 'tsconfig.json', ...sources]) {
  hash.update(file).update(readFileSync(file));
}
const digest = hash.digest('hex');

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest) {
  console.error('Building…');
  rmSync('dist', { recursive: true, force: true });
  for (const [tool, ...args] of STEPS) {
    const { status } = spawnSync(`node_modules/.bin/${tool}`, args, { stdio: ['ignore', 2, 2] });
    if (status !== 0) process.exit(status ?? 1);
  }
  writeFileSync(STAMP, digest);
}
