import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { StartupError } from '../../core/startup-error.ts';
import type { App, Module } from '../api/definitions.ts';
import { CONFIG_FILE } from './find.ts';
import { allowImportOf, appFiles } from './import-hooks.ts';
import { validateApp } from './validate.ts';

export interface LoadedApp {
  folder: string;
  config: App;
  /** The app itself, and then the modules that it lists. */
  modules: Module[];
}

const FIXES: Partial<Record<string, string>> = {
  ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX:
    "Node.js only removes types: write an object in place of an enum, and set a field in the constructor's body.",
  ERR_MODULE_NOT_FOUND: 'Correct the path, or run npm install.',
};

/** The first of the app's files that the error names, and the line in it. */
function placeOf({ stack = '', message }: Error, folder: string): string {
  const files = [...appFiles].map((url) => {
    const file = fileURLToPath(url);
    const [at = Infinity] = [url, file]
      .map((name) => stack.indexOf(name))
      .filter((index) => index >= 0);
    return { file, at };
  });
  const first = files.filter(({ at }) => at < Infinity).toSorted((a, b) => a.at - b.at)[0];
  if (!first) return CONFIG_FILE;
  // An import that fails has no line in the stack, but its message ends with the name that was asked for.
  const missing = /^Cannot find \w+ '(?:[^']*\/)?([^'/]+)'/.exec(message)?.[1];
  const line = missing
    ? readFileSync(first.file, 'utf8')
        .split('\n')
        .findIndex((text) => text.includes(`${missing}'`) || text.includes(`${missing}"`)) + 1
    : /^\S+?\.[cm]?[jt]s:(\d+)/.exec(stack.slice(first.at))?.[1];
  return path.relative(folder, first.file) + (line ? `:${line}` : '');
}

function explain(thrown: unknown, folder: string): StartupError {
  const error: NodeJS.ErrnoException = thrown instanceof Error ? thrown : new Error(String(thrown));
  const isType = error.message.includes('does not provide an export named');
  const fix = isType ? 'If it is a type, write: import type { … }' : FIXES[error.code ?? ''];
  const cause = error.message.replace(/ imported from .*/, '').replace(/\.?$/, '.');
  return new StartupError(`${placeOf(error, folder)}: ${[cause, fix].join(' ').trim()}`, {
    cause: error,
  });
}

/** Runs the app's code, and checks what it declares. A process loads a folder's code once. */
export async function loadApp(folder: string): Promise<LoadedApp> {
  const url = pathToFileURL(path.join(folder, CONFIG_FILE)).href;
  allowImportOf(url);
  const exported = (await import(url).catch((error: unknown) => {
    throw explain(error, folder);
  })) as { default?: unknown };
  const config = validateApp(exported.default);
  return { folder, config, modules: [config, ...(config.modules ?? [])] };
}
