import { globSync, readFileSync } from 'node:fs';
import { anthropicModelCapabilities } from '@ai-sdk/anthropic';
import { googleModelCapabilities } from '@ai-sdk/google';
import { openaiModelCapabilities } from '@ai-sdk/openai';
import { openaiModelCatalog } from '@ai-sdk/openai/internal';
import { expect, test } from 'vitest';
import { contextSizeOf, REGISTRY } from '../../../server/features/models/registry.ts';

const CATALOGS = {
  openai: openaiModelCapabilities,
  azure_openai: openaiModelCapabilities,
  anthropic: anthropicModelCapabilities,
  google: googleModelCapabilities,
  openrouter: (name: string) =>
    anthropicModelCapabilities(name.replace('anthropic/', '').replace('.', '-')),
};

/** Past their announced retirement, although a catalog may still describe them. */
const RETIRED = ['claude-sonnet-4-5', 'gpt-5', 'gpt-5-mini', 'deepseek-chat', 'grok-4'];
const isRetired = (name: string) =>
  RETIRED.includes(name) || openaiModelCatalog[name]?.discontinued;

test("the registry agrees with each provider package's catalog, and has no retired model", () => {
  expect(REGISTRY.filter(({ model }) => isRetired(model))).toEqual([]);
  for (const [provider, lookUp] of Object.entries(CATALOGS)) {
    const suggested = REGISTRY.filter((known) => known.provider === provider);
    expect(suggested.length, provider).toBeGreaterThan(0);
    for (const { model, kind, supports_tools } of suggested) {
      const [endpoint] = Object.values(lookUp(model)?.endpoints ?? {});
      expect([endpoint?.operation, endpoint?.capabilities.tools?.usage ?? false], model).toEqual([
        kind === 'chat' ? 'language' : 'embedding',
        supports_tools,
      ]);
    }
  }
});

test('the docs, the examples and the console name only models of the registry', () => {
  const files = globSync(['README.md', 'docs/*.md', 'examples/**/*.*', 'web/src/**/*.tsx']);
  const named = files.flatMap(
    (file) =>
      readFileSync(file, 'utf8').match(/\b(claude|gpt|gemini|deepseek|grok|glm)-[\w.-]*\w/g) ?? [],
  );
  expect(named.length).toBeGreaterThan(0);
  expect(named.filter((name) => !REGISTRY.some(({ model }) => model === name))).toEqual([]);
});

test('a model that the registry has dropped keeps its context size', () => {
  expect(['gpt-5', 'gemini-2.5-pro', 'unheard-of'].map(contextSizeOf)).toEqual([
    400_000, 1_048_576, 128_000,
  ]);
});
