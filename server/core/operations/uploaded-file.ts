import { hash } from 'node:crypto';
import { z } from 'zod';

/** The file of a multipart request. */
export class UploadedFile {
  readonly name: string;
  readonly type: string;
  readonly bytes: Buffer;

  constructor(name: string, type: string, bytes: Buffer) {
    this.name = name;
    this.type = type;
    this.bytes = bytes;
  }

  /** What an Idempotency-Key's requests are compared by. */
  toJSON(): object {
    return { name: this.name, sha256: hash('sha256', this.bytes) };
  }
}

export const uploadedFile = z
  .custom<UploadedFile>(
    (value) => value instanceof UploadedFile,
    'must be a file, sent as multipart/form-data',
  )
  .meta({ type: 'string', contentMediaType: 'application/octet-stream' });
