import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

/** The same from the sources and from their build. */
export const packageRoot: string = path.dirname(
  createRequire(import.meta.url).resolve('lvng-server/package.json'),
);

const manifest = JSON.parse(readFileSync(path.join(packageRoot, 'package.json'), 'utf8')) as {
  name: string;
  version: string;
  description: string;
};

export const { name: packageName, version, description: packageDescription } = manifest;
