// No Docker engine is needed: this follows the Dockerfile's steps in folders of its own.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, existsSync, globSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import { scratchFolder } from '../support/process.ts';

const read = (file: string) => readFileSync(path.join(packageRoot, file), 'utf8');
const rules = read('.dockerignore')
  .split('\n')
  .filter((line) => line && !line.startsWith('#'));

/** The last rule that matches a path, or a folder above it, decides. Docker's `*` matches a leading dot. */
function isInContext(file: string) {
  const undotted = (text: string) => text.replace(/(^|\/)\./g, '$1dot.');
  const rule = rules.findLast((line) => {
    const pattern = undotted(line.replace(/^!/, ''));
    return [pattern, `${pattern}/**`].some((glob) => path.matchesGlob(undotted(file), glob));
  });
  return rule?.startsWith('!') ?? true;
}

function assembleContext() {
  const context = scratchFolder();
  const entries = globSync(['**/*', '**/.*'], {
    cwd: packageRoot,
    withFileTypes: true,
    exclude: ({ name }) => name === 'node_modules',
  });
  for (const entry of entries.filter((each) => each.isFile())) {
    const file = path.relative(
      packageRoot,
      path.resolve(packageRoot, entry.parentPath, entry.name),
    );
    if (isInContext(file)) cpSync(path.join(packageRoot, file), path.join(context, file));
  }
  return context;
}

test('the context holds no secrets or data', () => {
  expect(['.env', 'server/.env.local', '.lvng/secrets.json'].filter(isInContext)).toEqual([]);
});

test("the build works from the image's context, and the image has what the command needs", () => {
  const [context, image] = [assembleContext(), scratchFolder()];
  const [, building, running] = read('Dockerfile').split(/^FROM .*$/m);
  const copiesOf = (stage: string) =>
    [...stage.matchAll(/^COPY (?:--from=build \/app\/)?(.+)$/gm)].map(([, rest]) =>
      rest.split(' '),
    );
  const sources = copiesOf(building).flatMap((paths) => paths.slice(0, -1));
  expect(sources.filter((source) => !existsSync(path.join(context, source)))).toEqual([]);

  // The checkout's packages stand in for `npm ci`, and so must not be pruned.
  symlinkSync(path.join(packageRoot, 'node_modules'), path.join(context, 'node_modules'));
  const [, build] = /^COPY \. \.\nRUN ([^\\\n]+)/m.exec(building);
  execSync(build, { cwd: context, stdio: 'pipe' });

  for (const paths of copiesOf(running)) {
    const target = paths.pop();
    for (const source of paths) {
      const to = path.join(image, target, target.endsWith('/') ? source : '');
      cpSync(path.join(context, source), to, { recursive: true });
    }
  }
  for (const file of ['dist/web/index.html', 'examples/quickstart.js'])
    expect(existsSync(path.join(image, file)), file).toBe(true);
  const version = execFileSync(process.execPath, ['bin/lvng.js', '--version'], { cwd: image });
  expect(String(version)).toContain(JSON.parse(read('package.json')).version);
});
