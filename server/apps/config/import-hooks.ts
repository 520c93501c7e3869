// Lets Node.js run an app's TypeScript as people write it, with no build step.
import { existsSync, readFileSync } from 'node:fs';
import { registerHooks } from 'node:module';
import { fileURLToPath } from 'node:url';
import { decodeText } from '../../core/text-decoding.ts';

/** This copy of the server, whichever the app has installed: a `refuse` of another copy would be a 500. */
const ENTRY = new URL(`../../index${import.meta.url.slice(-3)}`, import.meta.url).href;
const OWN_CODE = new URL('../..', import.meta.url).href;

/** The apps' files that have been imported, as URLs, in order. */
export const appFiles = new Set<string>();

/** A bundler finds `./jobs.ts` by `./jobs` and by `./jobs.js`, and so does this. */
function completed(specifier: string, parent: string): string {
  const candidates = [
    specifier.replace(/\.js$/, '.ts'),
    `${specifier}.ts`,
    `${specifier}/index.ts`,
  ];
  if (/\.\w+$/.test(specifier) && existsSync(new URL(specifier, parent))) return specifier;
  return (
    candidates.find((each) => each.endsWith('.ts') && existsSync(new URL(each, parent))) ??
    specifier
  );
}

let areRegistered = false;

export function allowImportOf(configUrl: string): void {
  appFiles.add(configUrl);
  if (areRegistered) return;
  areRegistered = true;
  registerHooks({
    resolve(specifier, context, next) {
      const { parentURL = '' } = context;
      if (specifier === 'lvng-server') return { url: ENTRY, shortCircuit: true };
      if (!appFiles.has(parentURL) || !specifier.startsWith('.')) return next(specifier, context);
      const resolved = next(completed(specifier, parentURL), context);
      if (!resolved.url.startsWith(OWN_CODE)) appFiles.add(resolved.url);
      return resolved;
    },
    load(url, context, next) {
      if (!appFiles.has(url) || !url.endsWith('.ts')) return next(url, context);
      // It is a module, whatever the app's package.json says.
      return {
        format: 'module-typescript',
        source: decodeText(readFileSync(fileURLToPath(url))),
        shortCircuit: true,
      };
    },
  });
}
