import { render, secretsNamedIn, sharingLimits, textOf } from '../../../core/expressions/index.ts';
import { type JsonSchema, applySchema } from '../../../core/json-schema.ts';
import { isJsonObject } from '../../../core/json.ts';
import { type JsonObject, anyObject } from '../../../core/operations/fields.ts';
import { parse } from '../../../core/operations/validate.ts';
import type { Keyring } from '../../secrets/index.ts';
import type { Action, EffectContext } from '../action.ts';
import { renderingToFit } from '../fit.ts';
import { type HttpRequest, httpRequest, isReadMethod } from '../http/request.ts';
import { basicAuthorization, sendRequest } from '../http/send.ts';
import { renderRequest } from '../http/templates.ts';
import { hideLiterals } from '../http/write-only.ts';
import { type Credentials, loadCredentials } from './credentials.ts';
import type { Auth, Tool } from './schemas.ts';

const ARGUMENT = /\{\{\s*([a-z_]\w*)\s*\}\}|\$\{\s*([a-z_]\w*)\s*\}/gi;

const argumentsIn = (value: unknown): string[] =>
  Array.from(
    JSON.stringify(value).matchAll(ARGUMENT),
    ([, first, second]) => first ?? second ?? '',
  );

function inferredSchema({ url, params, body, headers, auth }: Tool): JsonSchema {
  const required = [...new Set(argumentsIn(url))];
  const names = [...required, ...argumentsIn([params, body, headers, auth])];
  return {
    type: 'object',
    properties: Object.fromEntries(names.map((name) => [name, {}])),
    required,
  };
}

/** A field whose whole value is an argument that was not given is left out. */
function withoutAbsent(fields: unknown, args: JsonObject): unknown {
  if (!isJsonObject(fields)) return fields;
  const isAbsent = (value: unknown): boolean => {
    const [marker] = typeof value === 'string' ? value.matchAll(ARGUMENT) : [];
    return (
      marker !== undefined &&
      marker[0] === value &&
      !Object.hasOwn(args, marker[1] ?? marker[2] ?? '')
    );
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => !isAbsent(value)));
}

function headerOf({ type, token, username, password, name, value }: Auth): JsonObject {
  if (type === 'header') return { [name ?? '']: value };
  return {
    authorization:
      type === 'bearer'
        ? `Bearer ${textOf(token)}`
        : basicAuthorization(textOf(username), textOf(password)),
  };
}

function requestOf(
  { method, url, params, body }: Tool,
  { headers, auth }: Credentials,
  args: JsonObject,
  keyring: Keyring,
): HttpRequest {
  const request = renderRequest(
    {
      method,
      url,
      params: withoutAbsent(params, args),
      headers: withoutAbsent(headers, args),
      body: withoutAbsent(body, args),
    },
    args,
    keyring,
  );
  const filled = render({ auth }, args, { secrets: keyring }) as Pick<Credentials, 'auth'>;
  const authorization = filled.auth && headerOf(filled.auth);
  // A short password is not masked by itself, and Basic's base64 would give it away.
  hideLiterals(keyring, authorization);
  return parse(httpRequest, {
    ...request,
    headers: { ...(request.headers as JsonObject), ...authorization },
  });
}

async function call(tool: Tool, args: JsonObject, context: EffectContext): Promise<unknown> {
  const { services, inScope, customerId, keyring } = context;
  const credentials = await inScope((db) =>
    loadCredentials(db, services.vault, customerId, tool.id),
  );
  const { headers, auth } = credentials;
  hideLiterals(keyring, headers, auth?.token, auth?.password, auth?.value);
  return sendRequest(
    sharingLimits(() => requestOf(tool, credentials, args, keyring)),
    context,
  );
}

export function actionOfTool(tool: Tool): Action {
  const isWrite = !isReadMethod(tool.method);
  const schema = (): JsonSchema => tool.parameters ?? inferredSchema(tool);
  return {
    name: tool.name,
    description: tool.description ?? '',
    provider: 'tool',
    domain: 'tools',
    riskLevel: tool.risk_level ?? (isWrite ? 'medium' : 'low'),
    isWrite: () => isWrite,
    needsApproval: tool.confirmation_required,
    whyUnconnected({ secrets }) {
      const missing = secretsNamedIn([
        tool.url,
        tool.params,
        tool.body,
        tool.headers,
        tool.auth,
      ]).find((name) => !secrets.has(name));
      return missing && `The tool ${tool.name} needs a secret named ${missing}`;
    },
    schema,
    render: renderingToFit(schema),
    parse: (args) => applySchema(schema(), parse(anyObject, args), 'args'),
    send: (args, context) => call(tool, args, context),
  };
}
