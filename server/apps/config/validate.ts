// TypeScript checks nothing at run time, so a mistake in lvng.config.ts is found here, with its place.
import { CronExpressionParser } from 'cron-parser';
import { z } from 'zod';
import { ApiError } from '../../core/errors.ts';
import { parse } from '../../core/operations/validate.ts';
import { StartupError } from '../../core/startup-error.ts';
import type { App } from '../api/definitions.ts';
import { CONFIG_FILE, configError } from './find.ts';

const WORDS = '[a-z][a-z0-9]*(?:_[a-z0-9]+)*';

const named = (pattern: string, example: string): z.ZodString =>
  z
    .string()
    .max(60)
    .regex(
      new RegExp(`^(?!lvng[_.])${pattern}$`),
      `must be in lower case, like ${example}, and not begin with lvng`,
    );

const feature = named(WORDS, 'time_entries');
const event = named(`${WORDS}\\.${WORDS}`, 'project.closed');
const scope = z
  .string()
  .regex(/^(admin|(\w+:)?(read|write|execute))$/, 'must be a scope, like projects:write');
const rateLimit = z.int().min(1).optional();
const code = z.custom((value) => typeof value === 'function', 'must be a function');
const schema = z.instanceof(z.ZodType, { error: 'must be a schema, made with z' });
const objectSchema = z.instanceof(z.ZodObject, { error: 'must be a z.object' });

function isCron({ cron, timezone = 'UTC' }: { cron?: string; timezone?: string }): boolean {
  try {
    return (
      cron === undefined ||
      (/^(\S+\s+){4,5}\S+$/.test(cron) &&
        CronExpressionParser.parse(cron, { tz: timezone }).hasNext())
    );
  } catch {
    return false;
  }
}

const resource = z.strictObject({
  table: z.string(),
  name: feature.optional(),
  search: z.array(z.string()).optional(),
  audit: z.array(z.string()).optional(),
  events: z.boolean().optional(),
  operations: z.array(z.enum(['list', 'get', 'create', 'update', 'delete'])).optional(),
  rateLimit,
  sample: z.unknown().optional(),
});

const access = z.strictObject({
  scope,
  adminsOnly: z.boolean().optional(),
  inWorkspace: z.boolean().optional(),
});

const operation = z
  .strictObject({
    name: named(WORDS, 'projects_close'),
    summary: z.string().min(1),
    description: z.string().optional(),
    method: z.enum(['GET', 'POST', 'PUT', 'PATCH', 'DELETE']),
    path: z
      .string()
      .regex(
        /^\/api\/app(\/([\w.-]+|:[a-z]\w*))+$/i,
        'must be under /api/app/, where no later release takes it, like /api/app/projects/:id/close',
      ),
    access: z.union(
      [z.literal('public'), access],
      "must be 'public', or like { scope: 'projects:write' }",
    ),
    query: objectSchema.optional(),
    body: schema.optional(),
    output: schema.optional(),
    status: z.literal([200, 201, 202]).optional(),
    rateLimit,
    handler: code,
  })
  .refine(({ method, body }) => !body || method !== 'GET', {
    path: ['body'],
    error: 'cannot be sent with a GET: use query',
  })
  .refine(
    ({ access, body }) =>
      access === 'public' ||
      !body ||
      z.toJSONSchema(body, { io: 'input', unrepresentable: 'any' }).type === 'object',
    {
      path: ['body'],
      error: 'must be a z.object, because tools and GraphQL take it field by field',
    },
  );

const job = z
  .strictObject({
    name: named('[a-z][\\w.-]*', 'notify_lead'),
    input: schema.optional(),
    on: z
      .union([z.string(), z.array(z.string())], 'must be an event, or a list of events')
      .optional(),
    cron: z.string().optional(),
    timezone: z.string().optional(),
    attempts: z.int().min(1).max(25).optional(),
    run: code,
    onGiveUp: code.optional(),
  })
  .refine(isCron, {
    path: ['cron'],
    error: 'must be like 0 3 * * *, with a timezone like Europe/Berlin',
  })
  .refine(({ cron, input }) => !cron || !input || input.safeParse({}).success, {
    path: ['input'],
    error: 'must accept {}, which is what a cron job gets',
  });

const action = z.strictObject({
  name: named(`${WORDS}(?:\\.${WORDS})?`, 'rates.lookup'),
  description: z.string().min(1),
  input: objectSchema.optional(),
  readOnly: z.boolean().optional(),
  risk: z.enum(['low', 'medium', 'high']).optional(),
  scope: scope.optional(),
  run: code,
});

const part = z.strictObject({
  name: z.string().optional(),
  resources: z.array(resource).optional(),
  operations: z.array(operation).optional(),
  jobs: z.array(job).optional(),
  actions: z.array(action).optional(),
  events: z
    .union(
      [z.array(event), z.record(feature, z.array(event))],
      'must be a list of names like project.closed',
    )
    .optional(),
  scopes: z.array(named(`${WORDS}(?::(?:read|write|execute))?`, 'reports')).optional(),
});

const whole = part.extend({
  modules: z.array(part).optional(),
  rateLimit,
  allowDefiner: z.array(z.string()).optional(),
});

/** `operations.0.path` becomes `operations[projects_close].path`. */
function placeOf(app: unknown, field: string): string {
  let value = app;
  const steps = field.split('.').map((key) => {
    value = (Object(value) as Record<string, unknown>)[key];
    const { table, name = key } = Object(value) as { name?: string; table?: string };
    return /^\d+$/.test(key) ? `[${table ?? name}]` : `.${key}`;
  });
  return steps.join('').slice(1);
}

const SHAPES: Record<string, z.ZodObject> = {
  resources: resource,
  operations: operation,
  access,
  jobs: job,
  actions: action,
  modules: part,
};

function knownFieldsBeside(field: string): string {
  const parent = field
    .split('.')
    .slice(0, -1)
    .findLast((key) => Object.hasOwn(SHAPES, key));
  return ` The fields are: ${Object.keys((SHAPES[parent ?? ''] ?? whole).shape).join(', ')}.`;
}

export function validateApp(app: unknown): App {
  if (typeof app !== 'object' || app === null)
    throw configError(
      'it has no app as its default export. End it with: export default defineApp({ … });',
    );
  try {
    parse(whole, app);
  } catch (error) {
    if (!(error instanceof ApiError) || !error.details) throw error;
    const lines = error.details.map(
      ({ field, message }) =>
        `${CONFIG_FILE}: ${placeOf(app, field)} ${message}.${message.includes('known field') ? knownFieldsBeside(field) : ''}`,
    );
    throw new StartupError(lines.join('\n'));
  }
  return app;
}
