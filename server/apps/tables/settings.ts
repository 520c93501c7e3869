// Turns what `defineResource` says into what the database keeps about a table.
import { isDeepStrictEqual } from 'node:util';
import pg from 'pg';
import type { Resource } from '../api/definitions.ts';
import { configError } from '../config/find.ts';
import type { LoadedApp } from '../config/load.ts';
import type { CatalogTable, Settings } from './catalog.ts';
import { flatNameOf, isReserved, singularOf, stemOf } from './names.ts';

const SEARCHABLE = /^(text|varchar|bpchar|citext|int[248]|numeric|uuid)$/;

/** By table. */
export function resourcesOf({ modules }: LoadedApp): Map<string, Resource> {
  const resources = new Map<string, Resource>();
  for (const resource of modules.flatMap((module) => module.resources ?? [])) {
    const table = resource.table.replace(/^app\./, '');
    if (resources.has(table))
      throw configError(`defineResource('${table}') is listed twice. Join the two.`);
    resources.set(table, resource);
  }
  return resources;
}

function requireFitting(
  { table, relation, columns, isShared }: CatalogTable,
  resource: Omit<Resource, 'table'>,
): void {
  const refuse = (problem: string): never => {
    throw configError(`defineResource('${table}') ${problem}`);
  };
  if (resource.name && isReserved(resource.name))
    refuse(`has the name ${resource.name}, which a built-in has. Choose another.`);
  for (const option of ['search', 'audit'] as const) {
    for (const name of resource[option] ?? []) {
      const column = columns.find((each) => each.name === name);
      if (isShared) refuse(`has ${option}, which is only for a tenant table.`);
      if (!column)
        refuse(
          `has ${name} under ${option}, and ${relation} has no such column. It has: ${columns.map((each) => each.name).join(', ')}.`,
        );
      else if (!column.mayRead)
        refuse(
          `has ${name} under ${option}, which would give away a column that is not granted. Remove it there.`,
        );
      else if (option === 'search' && (column.isArray || !SEARCHABLE.test(column.type)))
        refuse(
          `has ${name} under search, which takes text and numbers, and not ${column.declaredType}. Filter by that column instead.`,
        );
    }
  }
}

function settingsOf(table: CatalogTable, resource: Omit<Resource, 'table'> = {}): Settings {
  requireFitting(table, resource);
  if (table.columns.some(({ name }) => name === '__proto__' || name.startsWith('lvng_')))
    throw configError(
      `${table.relation} has a column that is named __proto__ or begins with lvng_. Rename it.`,
    );
  const { name = flatNameOf(table.table), events = true, search = [], audit = [] } = resource;
  // An event's name is kept, whatever a later release thinks the singular is.
  const singular = (table.settings.name === name && table.settings.singular) || singularOf(name);
  return { name, singular, events: events && !table.isShared, search, audit };
}

function requireDistinct(wanted: { table: CatalogTable; settings: Settings }[]): void {
  const bySingular = Map.groupBy(wanted, ({ settings }) => settings.singular);
  for (const { table, settings } of wanted) {
    const rivals = [settings.singular, stemOf(settings.name)].flatMap(
      (name) => bySingular.get(name) ?? [],
    );
    const other = rivals.find((each) => each.table !== table);
    if (!other) continue;
    throw configError(
      `${table.relation} and ${other.table.relation} would share a name in events or GraphQL. Give one of them another: defineResource('${table.table}', { name: '…' })`,
    );
  }
}

/** The statements that bring the tables' settings up to the app's config. */
export function configuring(catalog: CatalogTable[], app: LoadedApp): string[] {
  const tables = catalog.filter(({ isExposed }) => isExposed);
  const resources = resourcesOf(app);
  const names = tables.map(({ table }) => table);
  const unknown = [...resources.keys()].find((table) => !names.includes(table));
  if (unknown !== undefined)
    throw configError(
      `defineResource('${unknown}') names no table of schema app. The tables are: ${names.join(', ') || 'none'}.`,
    );

  const wanted = tables.map((table) => ({
    table,
    settings: settingsOf(table, resources.get(table.table)),
  }));
  requireDistinct(wanted);
  return wanted
    .filter(({ table, settings }) => !isDeepStrictEqual(table.settings, settings))
    .map(({ table, settings }) => {
      const values = [table.relation, JSON.stringify(settings)].map((text) =>
        pg.escapeLiteral(text).trim(),
      );
      return `select lvng_private.configure_table(${values.join(', ')});`;
    });
}
