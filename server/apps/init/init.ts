// Writes a new app: a copy of examples/starter, with its name, its dependency and its generated files.
import {
  existsSync,
  globSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { packageName, packageRoot } from '../../core/package.ts';
import { StartupError } from '../../core/startup-error.ts';
import { loadApp } from '../config/load.ts';
import { writeFiles, type Files } from '../generate/documents.ts';
import { pendingFiles } from '../generate/generate.ts';
import { SOURCE_FOLDERS } from '../schema/files.ts';
import { dependOnOwnPackage } from './own-package.ts';

const STARTER = path.join(packageRoot, 'examples/starter');
const SOURCES = ['*.{ts,md}', '{package,tsconfig}.json', 'Dockerfile', '{db,test}/*'];

// npm leaves such files out of a package, so they are not in the starter.
const IGNORED = 'node_modules/\n.lvng/\n.env\n';
const DOT_FILES: Files = new Map([
  ['.gitignore', IGNORED],
  ['.dockerignore', `${IGNORED}.git/\n`],
]);

function manifestOf(starter: string, folder: string, dependency: string): string {
  const name = path
    .basename(folder)
    .toLowerCase()
    .match(/[a-z\d]+/g)
    ?.join('-');
  const manifest = {
    ...(JSON.parse(starter) as object),
    name: !name || name === packageName ? 'app' : name,
    dependencies: { [packageName]: dependency },
  };
  return `${JSON.stringify(manifest, null, 2)}\n`;
}

/** In a folder of its own: Node.js runs no TypeScript under node_modules, and a failure leaves nothing behind. */
async function generatedFrom(sources: Files): Promise<Files> {
  const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), 'lvng-init-')));
  try {
    writeFiles(scratch, sources);
    return await pendingFiles(await loadApp(scratch));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Returns the files that it wrote. The first migration is left to the team, so the table is theirs to change. */
export async function initApp(
  folder: string,
  dependOn: (folder: string) => Promise<string> = dependOnOwnPackage,
): Promise<string[]> {
  if (statSync(folder, { throwIfNoEntry: false })?.isFile())
    throw new StartupError(`${folder} is a file. Name a new folder.`);
  const sources: Files = new Map(
    globSync(SOURCES, { cwd: STARTER }).map((file) => [
      file,
      readFileSync(path.join(STARTER, file), 'utf8'),
    ]),
  );
  const isThere = (file: string): boolean => existsSync(path.join(folder, file));
  // A new repository often comes with these.
  const mayStay = ['README.md', ...DOT_FILES.keys()];
  const inTheWay = [...sources.keys(), 'generated'].find(
    (file) => isThere(file) && !mayStay.includes(file),
  );
  if (inTheWay) {
    throw new StartupError(
      `${path.join(folder, inTheWay)} exists already, and nothing was written. Name a new folder, such as: lvng init backend`,
    );
  }

  const generated = await generatedFrom(sources);
  const dependency = await dependOn(folder);
  sources.set('package.json', manifestOf(sources.get('package.json') ?? '', folder, dependency));
  const files: Files = new Map(
    [...sources, ...DOT_FILES, ...generated].filter(
      ([file]) => !isThere(file) && !file.startsWith('migrations/'),
    ),
  );
  writeFiles(folder, files);
  for (const each of SOURCE_FOLDERS) mkdirSync(path.join(folder, each), { recursive: true });
  return [...files.keys()];
}
