import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { decodeText } from '../../core/text-decoding.ts';
import { Failure } from '../command.ts';

/** In any common encoding. `-` is standard input. */
export async function readText(file: string): Promise<string> {
  const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file)).catch(
    (error: NodeJS.ErrnoException) => {
      throw new Failure(`Cannot read ${file} (${error.code}).`);
    },
  );
  return decodeText(bytes);
}
