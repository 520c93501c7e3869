import { readFileSync } from 'node:fs';
import { buildSchema, findBreakingChanges } from 'graphql';
import { expect, test } from 'vitest';
import { committed, MIGRATION_HASHES, migrationHashes, readPacked } from './baseline.ts';
import { breakingChanges } from './openapi-changes.ts';

test('openapi.json breaks no program that was written against the baseline', () => {
  const released = JSON.parse(readPacked('openapi.json.gz'));
  const current = JSON.parse(committed('openapi.json'));
  expect(breakingChanges(released, current)).toEqual([]);

  delete current.components.schemas.AuditEntry.properties.action;
  expect(breakingChanges(released, current)).toEqual([
    'GET /api/v2/audit-log: 200.data[].action was removed',
  ]);
});

test('nor does schema.graphql', () => {
  const released = buildSchema(readPacked('schema.graphql.gz'));
  expect(findBreakingChanges(released, buildSchema(committed('schema.graphql')))).toEqual([]);
});

test('no released migration was edited or removed, and none was put before them', async () => {
  const released = Object.entries(JSON.parse(readFileSync(MIGRATION_HASHES, 'utf8')));
  expect(released).not.toEqual([]);
  expect(Object.entries(await migrationHashes()).slice(0, released.length)).toEqual(released);
});
