import { z } from 'zod';
import { invalid } from '../../core/errors.ts';
import { PROVIDER_NAMES, type ProviderName } from '../../core/model-providers.ts';
import { choice } from '../../core/operations/fields.ts';
import { parse } from '../../core/operations/validate.ts';
import { apiKey, modelId } from './schemas.ts';

export type HeaderReader = (name: string) => string | undefined;

export interface BroughtKey {
  key: string;
  provider?: ProviderName;
  model?: string;
}

const headers = z.object({
  'X-Model-API-Key': apiKey.optional(),
  'X-Model-Provider': choice(PROVIDER_NAMES).optional(),
  'X-Model-Name': modelId.optional(),
});

export function readBroughtKey(header: HeaderReader): BroughtKey | undefined {
  const sent = Object.keys(headers.shape).flatMap((name) =>
    header(name) ? [[name, header(name)]] : [],
  );
  if (sent.length === 0) return undefined;
  const given = parse(headers, Object.fromEntries(sent));
  const key = given['X-Model-API-Key'];
  // Otherwise anyone could spend a stored key on a model that no admin chose.
  if (!key) throw invalid('X-Model-API-Key', 'is required with X-Model-Provider or X-Model-Name');
  return { key, provider: given['X-Model-Provider'], model: given['X-Model-Name'] };
}
