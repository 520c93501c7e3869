// What is checked as the request of a tool or an MCP server is saved.
import { invalid } from '../../../core/errors.ts';
import { ExpressionError, checkTemplates } from '../../../core/expressions/index.ts';
import { fieldName } from '../../../core/json.ts';
import type { Services } from '../../../core/services.ts';
import { writtenOrigin } from './templates.ts';

export function checkMarkers(fields: object): void {
  try {
    checkTemplates(fields);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw invalid(fieldName(error.path), `is not a valid template: ${error.message}`);
  }
}

export async function checkUrl(field: string, url: string, { outbound }: Services): Promise<void> {
  const origin = writtenOrigin(url);
  if (!origin) {
    throw invalid(
      field,
      'must begin with http:// or https:// and a host, or with a secret: an argument cannot choose the host',
    );
  }
  if (/^[^/]*\/\/[^/?#]*@/.test(url))
    throw invalid(field, 'must hold no user or password, which would be shown');
  const refusal = URL.canParse(origin) && (await outbound.whyRefused(origin));
  if (refusal) throw invalid(field, `is refused: ${refusal}`);
}
