import { globSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { GuardedOperation } from '../../server/core/operations/define.ts';
import { isPublic } from '../../server/core/operations/route.ts';
import { registry } from '../../server/modules.ts';
import type { Client } from '../support/client.ts';
import type { Samples, Tenant } from './define-samples.ts';

export interface Sample {
  path: string;
  body?: Record<string, unknown>;
}

export const guardedOperations = registry.operations.filter(
  (operation) => !isPublic(operation),
) as GuardedOperation[];

/** By the name of the feature's folder. */
export const features = new Map<string, Samples>();
for (const file of globSync(path.join(import.meta.dirname, '../features/*/samples.ts')).sort())
  features.set(path.basename(path.dirname(file)), (await import(pathToFileURL(file).href)).default);

/** What the operation's feature says of it, and which feature that is. */
export function entryOf({ name }: GuardedOperation) {
  for (const [feature, samples] of features)
    if (samples.operations[name]) return { ...samples.operations[name], feature };
  throw new Error(`Add ${name} to the operations in test/features/<its feature>/samples.ts`);
}

/** A call of the operation on the tenant's rows. It throws for a path whose row the tenant lacks. */
export function sampleOf(operation: GuardedOperation, tenant: Tenant): Sample {
  const entry = entryOf(operation);
  const inPath = { ...features.get(entry.feature).path?.(tenant), ...entry.path?.(tenant) };
  const route = operation.path.replace(/([\w-]+)\/:\w+/g, (_, segment: string) => {
    const id = inPath[segment] ?? tenant.ids[segment.replaceAll('-', '_')];
    if (!id) throw new Error(`The tenant has no sample row for ${segment} in ${operation.path}`);
    return `${segment}/${id}`;
  });
  const query = entry.query?.(tenant);
  return { path: `~${route}${query ? `?${query}` : ''}`, body: entry.body?.(tenant) };
}

export const call = (caller: Client, operation: GuardedOperation, sample: Sample) =>
  caller.send(operation.method, sample.path, sample.body);

/** The call as someone who may make it. */
export const callRightfully = (operation: GuardedOperation, tenant: Tenant) =>
  entryOf(operation).callRightfully?.(tenant) ??
  call(tenant.owner, operation, sampleOf(operation, tenant));
