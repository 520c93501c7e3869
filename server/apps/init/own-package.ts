// How a new app comes to depend on the very package that wrote it.
import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { packageName, packageRoot, version } from '../../core/package.ts';
import { StartupError } from '../../core/startup-error.ts';

const readJson = (file: string): unknown => JSON.parse(readFileSync(file, 'utf8'));

/** npm notes where each package came from. It may leave out a registry's address, and no other. */
function isFromRegistry(): boolean {
  const record = path.join(packageRoot, '../.package-lock.json');
  if (!existsSync(record)) return false;
  const { packages } = readJson(record) as { packages: Record<string, { resolved?: string }> };
  const entry = packages[`node_modules/${packageName}`];
  return entry !== undefined && (entry.resolved?.includes(`/${packageName}/-/`) ?? true);
}

async function pack(source: string, destination: string): Promise<void> {
  mkdirSync(destination, { recursive: true });
  const args = ['pack', '--loglevel=error', '--pack-destination', destination];
  await promisify(execFile)('npm', args, { cwd: source }).catch((cause: Error) => {
    throw new StartupError(`The package could not be copied into the app. ${cause.message}`);
  });
}

/** An installed package is built already, and lacks the script that would build it. */
async function packInstalled(destination: string): Promise<void> {
  const copy = mkdtempSync(path.join(tmpdir(), 'lvng-pack-'));
  try {
    const filter = (file: string): boolean => file !== path.join(packageRoot, 'node_modules');
    cpSync(packageRoot, copy, { recursive: true, filter });
    const manifest = path.join(copy, 'package.json');
    const withoutScripts = { ...(readJson(manifest) as object), scripts: undefined };
    writeFileSync(manifest, JSON.stringify(withoutScripts, null, 2));
    await pack(copy, destination);
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

/**
 * Gives the entry for `dependencies`. A package from a tarball, a git URL or a clone is packed into
 * the app's vendor/, so the app installs on any machine, and after the source is gone.
 */
export async function dependOnOwnPackage(folder: string): Promise<string> {
  if (isFromRegistry()) return version;
  const vendor = path.join(folder, 'vendor');
  const isClone = existsSync(path.join(packageRoot, 'scripts/prepare.js'));
  await (isClone ? pack(packageRoot, vendor) : packInstalled(vendor));
  return `file:vendor/${packageName}-${version}.tgz`;
}
