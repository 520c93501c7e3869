import { z } from 'zod';
import { sql } from '../../../core/database/sql.ts';
import { storedObject, time, uuid } from '../../../core/operations/envelopes.ts';
import {
  choice,
  description,
  jsonObject,
  nonBlank,
  parsedText,
} from '../../../core/operations/fields.ts';
import { RISK_LEVELS } from '../action.ts';
import { headers, method } from '../http/request.ts';

const MAX_MODEL_NAME_LENGTH = 64;

const auth = z.object({
  type: choice(['bearer', 'basic', 'header']),
  token: nonBlank(10_000).optional().describe('For `bearer`.'),
  username: z.string().max(1000).optional().describe('For `basic`.'),
  password: z.string().max(10_000).optional().describe('For `basic`.'),
  name: nonBlank(200).optional().describe('For `header`.'),
  value: nonBlank(10_000).optional().describe('For `header`.'),
});
export type Auth = z.output<typeof auth>;

export const FIELDS_OF_AUTH = {
  bearer: ['token'],
  basic: ['username', 'password'],
  header: ['name', 'value'],
} as const;

export const tool = z
  .object({
    id: uuid,
    name: z.string(),
    description: z.string().nullable(),
    type: z.string(),
    method: z.string(),
    url: z.string(),
    params: storedObject.nullable(),
    body: z.unknown(),
    parameters: storedObject.nullable(),
    headers: storedObject
      .nullable()
      .describe('Every value is `***`, unless it only names a secret.'),
    auth: storedObject
      .nullable()
      .describe('Its credential is `***`, unless it only names a secret.'),
    risk_level: z.enum(RISK_LEVELS).nullable(),
    confirmation_required: z.boolean(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Tool' });
export type Tool = z.infer<typeof tool>;

export const toolColumns = sql`
  id, name, description, 'http' as type, method, url, params, body, parameters, headers, auth, risk_level,
  confirmation_required, created_at, updated_at`;

function readName(text: string): string | undefined {
  const isFit =
    text.replaceAll('.', '__').length <= MAX_MODEL_NAME_LENGTH &&
    /^[a-z][a-z\d]*([._-][a-z\d]+)*$/i.test(text);
  return isFit ? text : undefined;
}

const fields = {
  name: parsedText(
    readName,
    'must be letters and digits, with single dots, hyphens or underscores between them, and at most 64 characters, a dot counting twice',
  ),
  description: description.nullable(),
  type: choice(['http']),
  method,
  url: nonBlank(2000),
  params: jsonObject.nullable().describe("Added to the URL's query."),
  body: z
    .unknown()
    .refine((value) => JSON.stringify(value ?? null).length <= 64 * 1024, 'must be at most 64 KB'),
  parameters: jsonObject
    .nullable()
    .describe('A JSON Schema of the arguments. Without one, it is made from the markers.'),
  headers: headers.nullable().describe('Write-only. `***` keeps a stored value.'),
  auth: auth.nullable(),
  risk_level: choice(RISK_LEVELS).nullable(),
  confirmation_required: z.boolean().describe('Every call is held for approval.'),
};

export const toolChanges = z.object(fields).partial();
export const newTool = toolChanges.extend({ name: fields.name, url: fields.url });
export type ToolChanges = z.output<typeof toolChanges>;
