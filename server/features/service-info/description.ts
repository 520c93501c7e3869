import { z } from 'zod';
import { AUTH_METHODS } from '../../core/credentials/caller.ts';
import { definePublicOperation } from '../../core/operations/define.ts';
import { isPublic, type Route } from '../../core/operations/route.ts';
import { one, storedObject } from '../../core/operations/envelopes.ts';
import { openApiDocument, resourceOf } from '../../core/operations/openapi.ts';
import { packageDescription, packageName, version } from '../../core/package.ts';
import { platformNames } from '../integrations/index.ts';

const strings = z.array(z.string());
const documents = new WeakMap<readonly Route[], Record<string, unknown>>();

function byResource(operations: readonly Route[]): Map<string, Route[]> {
  return Map.groupBy(
    operations.filter((operation) => !isPublic(operation)),
    resourceOf,
  );
}

export const getOpenApi = definePublicOperation({
  name: 'discovery_openapi',
  summary: 'This document',
  method: 'GET',
  path: '/openapi.json',
  access: 'public',
  output: storedObject,
  handler({
    services: {
      registry: { operations },
      publicUrl,
    },
  }) {
    const document = documents.get(operations) ?? openApiDocument(operations);
    documents.set(operations, document);
    return { ...document, servers: [{ url: publicUrl }] };
  },
});

export const getCapabilities = definePublicOperation({
  name: 'discovery_capabilities',
  summary: 'What this server offers, and where its users sign in',
  method: 'GET',
  path: '/capabilities',
  access: 'public',
  output: one(
    z.object({
      version: z.string(),
      features: strings,
      auth_methods: strings,
      scopes: strings,
      platforms: strings,
      events: strings,
      sign_in: z
        .object({
          url: z.string(),
          publishable_key: z.string().nullable(),
          embedded: z.boolean().describe('It is this server, under whichever of its names.'),
        })
        .nullable(),
    }),
  ),
  handler: ({
    services: {
      registry: { operations, scopes, events },
      config,
      signInUrl,
      publicUrl,
    },
  }) => ({
    success: true,
    data: {
      version,
      features: [...byResource(operations).keys(), 'graphql', 'mcp'],
      auth_methods: [...AUTH_METHODS],
      scopes: [...scopes],
      platforms: [...platformNames],
      events: Object.keys(events),
      sign_in: signInUrl
        ? {
            url: signInUrl,
            publishable_key: config.SUPABASE_PUBLISHABLE_KEY ?? null,
            embedded: signInUrl === publicUrl,
          }
        : null,
    },
  }),
});

export const discover = definePublicOperation({
  name: 'discovery_list',
  summary: 'Every route, and where the descriptions are',
  method: 'GET',
  path: '/v2/discover',
  access: 'public',
  output: one(
    z.object({
      openapi: z.string(),
      graphql: z.string(),
      mcp: z.string(),
      endpoints: z.array(
        z.object({ name: z.string(), method: z.string(), path: z.string(), summary: z.string() }),
      ),
    }),
  ),
  handler: ({
    services: {
      registry: { operations },
      publicUrl,
    },
  }) => ({
    success: true,
    data: {
      openapi: `${publicUrl}/openapi.json`,
      graphql: `${publicUrl}/graphql`,
      mcp: `${publicUrl}/mcp`,
      endpoints: operations.map(({ name, method, path, summary }) => ({
        name,
        method,
        path,
        summary,
      })),
    },
  }),
});

export const getAgentCard = definePublicOperation({
  name: 'discovery_agent_card',
  summary: 'Tells an agent what it can do here, and how to authenticate',
  method: 'GET',
  path: '/.well-known/agent-card.json',
  access: 'public',
  output: storedObject,
  handler: ({
    services: {
      registry: { operations },
      publicUrl,
    },
  }) => ({
    name: packageName,
    description: packageDescription,
    version,
    url: `${publicUrl}/api/v2`,
    documentationUrl: `${publicUrl}/openapi.json`,
    capabilities: {},
    defaultInputModes: ['application/json'],
    defaultOutputModes: ['application/json'],
    securitySchemes: {
      bearer: { type: 'http', scheme: 'bearer', bearerFormat: 'lvng_sk_ key or JWT' },
    },
    security: [{ bearer: [] }],
    skills: [...byResource(operations)].map(([id, group]) => ({
      id,
      name: id.replaceAll('_', ' '),
      description: `${group.map((operation) => operation.summary).join('. ')}.`,
      tags: group.map((operation) => operation.name),
    })),
  }),
});
