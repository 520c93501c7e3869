import { invalid } from '../../../core/errors.ts';
import { secretsNamedIn } from '../../../core/expressions/index.ts';
import { checkSchema } from '../../../core/json-schema.ts';
import type { Services } from '../../../core/services.ts';
import { builtInActions } from '../action.ts';
import { checkMarkers, checkUrl } from '../http/check.ts';
import { headers, isReadMethod } from '../http/request.ts';
import { writtenOrigin } from '../http/templates.ts';
import { type Auth, FIELDS_OF_AUTH, type Tool, type ToolChanges } from './schemas.ts';

function checkAuth(auth: Auth): void {
  const missing = FIELDS_OF_AUTH[auth.type].find((field) => auth[field] === undefined);
  if (missing) throw invalid(`auth.${missing}`, `is required for the type ${auth.type}`);
  if (auth.type === 'header' && !headers.safeParse({ [auth.name ?? '']: '' }).success) {
    throw invalid('auth.name', 'is not a header that a tool can set');
  }
}

/** What can be said of the fields that were sent, without the stored ones. */
export async function checkFields(
  { body: sent }: { body: ToolChanges },
  services: Services,
): Promise<void> {
  const { name, url, params, body, auth, parameters } = sent;
  if (builtInActions(services).some((action) => action.name === name?.toLowerCase())) {
    throw invalid('name', 'is the name of a built-in action');
  }
  checkMarkers({ url, params, body, headers: sent.headers, auth });
  if (auth) checkAuth(auth);
  try {
    if (parameters) checkSchema(parameters);
  } catch (error) {
    throw invalid('parameters', (error as Error).message);
  }
  if (url) await checkUrl('url', url, services);
}

export function checkBody({ method, body }: Pick<ToolChanges, 'method' | 'body'>): void {
  if (isReadMethod(method) && (body ?? null) !== null)
    throw invalid('body', 'cannot be sent with GET or HEAD');
}

/** Whether the change leads to another origin. A secret that is named in the query or the body does not follow by itself. */
export function movesOrigin(stored: Tool, changes: ToolChanges): boolean {
  if (changes.url === undefined || writtenOrigin(changes.url) === writtenOrigin(stored.url))
    return false;
  for (const field of ['params', 'body'] as const) {
    if (changes[field] === undefined && secretsNamedIn(stored[field]).length > 0) {
      throw invalid(field, "names a secret, and must be sent again when the URL's origin changes");
    }
  }
  return true;
}
