import { invalid } from '../../core/errors.ts';
import { ExpressionError, checkTemplates, secretsNamedIn } from '../../core/expressions/index.ts';
import { checkSchema } from '../../core/json-schema.ts';
import { fieldName } from '../../core/json.ts';
import type { Services } from '../../core/services.ts';
import { BUILT_IN } from '../builtin/index.ts';
import { headers, isReadMethod } from '../http/request.ts';
import { writtenOrigin } from '../http/templates.ts';
import { type Auth, FIELDS_OF_AUTH, type Tool, type ToolChanges } from './schemas.ts';

export function checkMarkers(fields: object): void {
  try {
    checkTemplates(fields);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw invalid(fieldName(error.path), `is not a valid template: ${error.message}`);
  }
}

/** Words that continue a sentence which begins with the field. */
export async function whyUrlIsUnfit(
  url: string,
  { outbound }: Services,
): Promise<string | undefined> {
  const origin = writtenOrigin(url);
  if (!origin) {
    return 'must begin with http:// or https:// and a host, or with a secret: an argument cannot choose the host';
  }
  if (/^[^/]*\/\/[^/?#]*@/.test(url)) return 'must hold no user or password, which would be shown';
  const refusal = URL.canParse(origin) ? await outbound.whyRefused(origin) : undefined;
  return refusal && `is refused: ${refusal}`;
}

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
  if (BUILT_IN.some((action) => action.name === name?.toLowerCase())) {
    throw invalid('name', 'is the name of a built-in action');
  }
  checkMarkers({ url, params, body, headers: sent.headers, auth });
  if (auth) checkAuth(auth);
  try {
    if (parameters) checkSchema(parameters);
  } catch (error) {
    throw invalid('parameters', (error as Error).message);
  }
  const problem = url && (await whyUrlIsUnfit(url, services));
  if (problem) throw invalid('url', problem);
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
