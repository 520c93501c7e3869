import { readFileSync } from 'node:fs';
import path from 'node:path';

/** The same from `server/core` in a checkout and from `dist/core` in an installed package. */
export const packageRoot: string = path.resolve(import.meta.dirname, '..', '..');

const manifest = JSON.parse(readFileSync(path.join(packageRoot, 'package.json'), 'utf8')) as {
  name: string;
  version: string;
  description: string;
};

export const { name: packageName, version, description: packageDescription } = manifest;
