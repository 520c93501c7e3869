import { findApp } from '../apps/config/find.ts';
import type { LoadedApp } from '../apps/config/load.ts';
import { readEnvFile } from './env-file.ts';

export const APP_FLAG = { app: { type: 'string' } } as const;

export const APP_USAGE =
  "--app      The folder of an app's lvng.config.ts, when it is not the current one";

/** The app's code finds the values of .env in `process.env`, as the server finds its own settings there. */
export async function loadAppIn(folder: string): Promise<LoadedApp> {
  for (const [name, value] of Object.entries(readEnvFile('.env'))) process.env[name] ??= value;
  return (await import('../apps/config/load.ts')).loadApp(folder);
}

/** The app that `--app` names or that the current folder holds, if there is one. */
export async function optionalApp(named: string | undefined): Promise<LoadedApp | undefined> {
  const folder = findApp(named);
  return folder === undefined ? undefined : loadAppIn(folder);
}
