import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { StartupError } from '../../core/startup-error.ts';

export const CONFIG_FILE = 'lvng.config.ts';

export const configError = (message: string): StartupError =>
  new StartupError(`${CONFIG_FILE}: ${message}`);

/** The app's folder: the one that `--app` names, else the current one if it holds an app. */
export function findApp(named: string | undefined): string | undefined {
  const folder =
    named && path.basename(named) === CONFIG_FILE ? path.dirname(named) : (named ?? '.');
  if (existsSync(path.join(folder, CONFIG_FILE))) return realpathSync(folder);
  if (named === undefined) return undefined;
  throw new StartupError(`There is no ${CONFIG_FILE} in ${named}. Give --app the app's folder.`);
}

export function requireApp(named: string | undefined): string {
  const folder = findApp(named);
  if (folder) return folder;
  throw new StartupError(
    `There is no ${CONFIG_FILE} here. Run this in the app's folder, name that folder with --app, or begin an app with: lvng init <folder>`,
  );
}
