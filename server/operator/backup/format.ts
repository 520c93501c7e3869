// docs/backup.md describes the format. A later release reads every version of it.
import { z } from 'zod';

export const MAGIC = 'LVNG BACKUP ';
export const FORMAT_VERSION = 1;
/** COPY doubles every backslash in a value, so no row reads like this. */
export const END_OF_ROWS = '\\.\n';
export const DIGEST_PREFIX = 'SHA-256 ';

const secret = z.string().regex(/^[0-9a-f]{64}$/i);
const named = { schema: z.string(), name: z.string() };

export const manifestSchema = z.object({
  release: z.string(),
  created_at: z.string(),
  secrets: z.object({ JWT_SECRET: secret, LVNG_ENCRYPTION_KEY: secret }),
  migrations: z.array(
    z.object({ version: z.string(), name: z.string().nullable(), statements: z.array(z.string()) }),
  ),
  /** They run after ours. Left out when the database holds no app. */
  app_migrations: z
    .array(z.object({ title: z.string(), sql: z.string(), isDraft: z.boolean() }))
    .optional(),
  /** In the order of their rows. */
  tables: z.array(z.object({ ...named, columns: z.array(z.string()) })),
  sequences: z.array(z.object({ ...named, value: z.string() })),
});

export type Manifest = z.infer<typeof manifestSchema>;
export type Table = Manifest['tables'][number];

export const headingOf = ({ schema, name }: Table): string =>
  `TABLE ${JSON.stringify([schema, name])}\n`;
