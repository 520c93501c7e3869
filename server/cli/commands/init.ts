import path from 'node:path';
import { initApp } from '../../apps/init/init.ts';
import { readArguments } from '../arguments.ts';
import { show } from '../output.ts';

export const usage = `Usage: lvng init <folder> [--json]

Writes an app with one table, one operation and one test. It overwrites no file.`;

export async function run(args: string[]): Promise<void> {
  const { words, flags } = readArguments(args, ['<folder>'], {});
  const folder = path.resolve(words[0] ?? '');
  if (process.stderr.isTTY)
    console.error('Writing the app. From a new clone, that takes a minute or two…');
  const written = await initApp(folder);
  const place = path.relative('.', folder);
  const steps = [
    ...(place ? [`cd ${/^[\w./-]+$/.test(place) ? place : JSON.stringify(place)}`] : []),
    'npm install',
    'npm run dev    # serves on http://127.0.0.1:3000, and applies each save',
    'npm test',
  ];
  const text = `Wrote an app to ${place || 'this folder'}. Next:\n\n${steps.map((step) => `  ${step}\n`).join('')}`;
  show(flags, { folder, written }, text);
}
