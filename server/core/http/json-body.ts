import { promisify } from 'node:util';
import { parse as parseContentType } from 'content-type';
import express, { type Request, type Response } from 'express';
import { ApiError, invalid } from '../errors.ts';
import { footprintOf, parseJson } from '../json.ts';
import { reserveMemory } from './memory.ts';

/** What the bytes show wins over what the header says. JSON starts with an ASCII character. */
function encodingOf(bytes: Buffer, contentType: string): string {
  const [first, second] = bytes;
  if (first === 0xef && second === 0xbb) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return parseContentType(contentType).parameters.charset ?? 'utf-8';
}

function decode(bytes: Buffer, encoding: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    if (error instanceof RangeError) {
      throw new ApiError('UNSUPPORTED_MEDIA_TYPE', 'The charset is not known: send UTF-8');
    }
    throw invalid(
      'body',
      `is not valid ${encoding}: send UTF-8, or name its charset in Content-Type`,
    );
  }
}

function whyUnreadable(error: unknown, megabytes: number): ApiError {
  switch ((error as { type?: string }).type) {
    case 'entity.too.large':
      return new ApiError('PAYLOAD_TOO_LARGE', `The body is over the limit of ${megabytes} MB`);
    case 'encoding.unsupported':
      return new ApiError('UNSUPPORTED_MEDIA_TYPE', 'Content-Encoding must be gzip, deflate or br');
    default:
      return invalid('body', 'is cut short, or not compressed as Content-Encoding says');
  }
}

const readers = new Map<number, (request: Request, response: Response) => Promise<unknown>>();

/** Of any content type: `curl -d` labels JSON as a form. The limit counts after decompression. It can be read once. */
export async function readBody(
  request: Request,
  response: Response,
  megabytes = 1,
): Promise<Buffer> {
  const read =
    readers.get(megabytes) ??
    promisify(express.raw({ type: () => true, limit: megabytes * 1024 * 1024 }));
  readers.set(megabytes, read);
  await read(request, response).catch((error: unknown) => {
    throw whyUnreadable(error, megabytes);
  });
  const bytes = (request.body as Buffer | undefined) ?? Buffer.alloc(0);
  reserveMemory('bodies', footprintOf(bytes), response);
  return bytes;
}

export function textOf(bytes: Buffer, contentType = ''): string {
  return decode(bytes, encodingOf(bytes, contentType));
}

/** Undefined when there is no body. */
export function jsonOf(bytes: Buffer, contentType?: string): unknown {
  const text = textOf(bytes, contentType);
  return text.trim() ? parseJson(text) : undefined;
}

export async function readJsonBody(
  request: Request,
  response: Response,
  megabytes?: number,
): Promise<unknown> {
  return jsonOf(await readBody(request, response, megabytes), request.headers['content-type']);
}
