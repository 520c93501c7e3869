import { finished } from 'node:stream';
import type { BusboyHeaders } from '@fastify/busboy';
import type { Request } from 'express';
import { ApiError, invalid } from '../../core/errors.ts';
import { requireStorable, storableText } from '../../core/json.ts';
import { UploadedFile } from '../../core/operations/uploaded-file.ts';

const MEGABYTE = 1024 * 1024;
const MAX_PARTS = 20;

const malformed = (): ApiError =>
  invalid('body', 'is cut short, or is not valid multipart/form-data');

/** The fields of a form that holds one file. */
export async function readMultipart(
  request: Request,
  megabytes: number,
): Promise<Record<string, unknown>> {
  const { Busboy } = await import('@fastify/busboy');
  const tooLarge = (what: string, limit: number): ApiError =>
    new ApiError('PAYLOAD_TOO_LARGE', `The ${what} is over the limit of ${limit} MB`);
  const texts = new Map<string, string>();
  const files = new Map<string, UploadedFile>();

  await new Promise<void>((resolve, reject) => {
    const refuse = (error: ApiError): void => {
      // The rest is read and dropped, for a client that reads no answer before it has sent all.
      request.unpipe().resume();
      reject(error);
    };
    let form: InstanceType<typeof Busboy>;
    try {
      const limits = {
        files: 1,
        parts: MAX_PARTS,
        fileSize: megabytes * MEGABYTE + 1,
        fieldSize: MEGABYTE,
      };
      form = new Busboy({ headers: request.headers as BusboyHeaders, limits });
    } catch {
      return refuse(malformed());
    }
    form.on('field', (field, value, _isNameCut, isCut) => {
      if (isCut) refuse(tooLarge(`field ${field}`, 1));
      else texts.set(field, value);
    });
    form.on('file', (field, stream, name: string | undefined, _encoding, type) => {
      const pieces: Buffer[] = [];
      let bytes = 0;
      stream.on('error', () => refuse(malformed()));
      stream.on('data', (piece: Buffer) => {
        pieces.push(piece);
        bytes += piece.length;
        if (bytes > megabytes * MEGABYTE) refuse(tooLarge('file', megabytes));
      });
      stream.on('end', () =>
        files.set(field, new UploadedFile(storableText(name ?? ''), type, Buffer.concat(pieces))),
      );
    });
    form.on('filesLimit', () =>
      refuse(invalid('body', 'must hold one file: send each in a request of its own')),
    );
    form.on('partsLimit', () => refuse(invalid('body', `must have at most ${MAX_PARTS} parts`)));
    form.on('error', () => refuse(malformed()));
    form.on('finish', resolve);
    finished(request, (error) => error && refuse(malformed()));
    request.pipe(form);
  });
  requireStorable(Object.fromEntries(texts));
  return Object.fromEntries<unknown>([...texts, ...files]);
}
