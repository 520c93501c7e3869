import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { z } from 'zod';
import { StartupError } from '../../core/startup-error.ts';

const secret = z.string().regex(/^[0-9a-f]{64}$/i);
const secretsFile = z.object({
  JWT_SECRET: secret,
  LVNG_ENCRYPTION_KEY: secret,
  ownerPassword: secret,
  superuserPassword: secret,
});

export type Secrets = z.output<typeof secretsFile>;

/** Generates secrets only for a folder with no database: new ones would not open an old one. */
export async function loadSecrets(
  folder: string,
  hasDatabase: boolean,
  kept: Partial<Secrets> = {},
): Promise<Secrets> {
  const file = path.join(folder, 'secrets.json');
  if (!hasDatabase && !existsSync(file)) {
    const fresh = Object.keys(secretsFile.shape).map((name) => [
      name,
      randomBytes(32).toString('hex'),
    ]);
    await writeAtomically(
      file,
      `${JSON.stringify({ ...Object.fromEntries(fresh), ...kept }, null, 2)}\n`,
    );
  }
  try {
    return secretsFile.parse(JSON.parse(await readFile(file, 'utf8')));
  } catch {
    throw new StartupError(
      `${file} is missing, unreadable or damaged, and the database opens only with it. Restore it from a backup, or set LVNG_DATA_DIR to a new folder to start with no data.`,
    );
  }
}

async function writeAtomically(file: string, text: string): Promise<void> {
  const draft = `${file}.new`;
  await rm(draft, { force: true });
  await writeFile(draft, text, { mode: 0o600, flag: 'wx', flush: true });
  await rename(draft, file);
  const folder = await open(path.dirname(file));
  await folder.sync().finally(() => folder.close());
}
