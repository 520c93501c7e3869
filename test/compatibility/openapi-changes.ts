// What would break a program that was written against the older of two OpenAPI 3.1 documents.
import { isDeepStrictEqual } from 'node:util';

type Direction = 'request' | 'response';

const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];

function resolve(document, node) {
  if (!node?.$ref) return node;
  const { $ref, ...own } = node;
  return {
    ...resolve(
      document,
      $ref
        .split('/')
        .slice(1)
        .reduce((part, key) => part[key], document),
    ),
    ...own,
  };
}

/** One schema for each type or branch that a value may take. */
function alternativesOf(document, node) {
  const { anyOf, oneOf, ...schema } = resolve(document, node);
  const branches = anyOf ?? oneOf;
  if (branches)
    return branches.flatMap((branch) => alternativesOf(document, { ...schema, ...branch }));
  return [schema.type].flat().map((type) => ({ ...schema, type }));
}

const valuesOf = (schema) => ('const' in schema ? [schema.const] : schema.enum);
const holdsType = (outer, inner) =>
  !outer.type || outer.type === inner.type || (outer.type === 'number' && inner.type === 'integer');

function narrowedLimits(before, after): string[] {
  const isKept = (value) => valuesOf(after).includes(value);
  return [
    ...UPPER_BOUNDS.filter((name) => after[name] < (before[name] ?? Infinity)),
    ...LOWER_BOUNDS.filter((name) => after[name] > (before[name] ?? -Infinity)),
    ...['pattern', 'format', 'multipleOf', 'allOf', 'not'].filter(
      (name) => name in after && !isDeepStrictEqual(before[name], after[name]),
    ),
    ...('default' in before && !isDeepStrictEqual(before.default, after.default)
      ? ['default']
      : []),
    ...(valuesOf(after) && !valuesOf(before)?.every(isKept) ? ['values'] : []),
    ...(after.additionalProperties === false && before.additionalProperties !== false
      ? ['additionalProperties']
      : []),
  ];
}

/** An answer's list of values may grow, but a constant and a format are promises. */
function brokenPromises(before, after): string[] {
  return ['const', 'format'].filter((name) => name in before && before[name] !== after[name]);
}

export function breakingChanges(older, newer): string[] {
  const inProgress = new Set<string>();

  function ofParts(before, after, direction: Direction, at: string): string[] {
    const [old, now] = [before.required ?? [], after.required ?? []];
    const isRequest = direction === 'request';
    return [
      ...(isRequest ? narrowedLimits : brokenPromises)(before, after).map(
        (name) => `${at} changed its ${name}`,
      ),
      ...(isRequest
        ? now.filter((name) => !old.includes(name)).map((name) => `${at}.${name} became required`)
        : old
            .filter((name) => !now.includes(name) && after.properties?.[name])
            .map((name) => `${at}.${name} became optional`)),
      ...Object.entries(before.properties ?? {}).flatMap(([name, schema]) =>
        after.properties?.[name]
          ? ofSchema(schema, after.properties[name], direction, `${at}.${name}`)
          : [`${at}.${name} was removed`],
      ),
      ...['items', 'additionalProperties']
        .filter(
          (name) =>
            before[name] !== false && after[name] !== false && (before[name] || after[name]),
        )
        .flatMap((name) => ofSchema(before[name] ?? {}, after[name] ?? {}, direction, `${at}[]`)),
    ];
  }

  /** Each request that was taken must still be, and each answer must be one that was promised. */
  function ofSchema(before, after, direction: Direction, at: string): string[] {
    const pair = `${direction} ${before.$ref} ${after.$ref}`;
    if (before.$ref && inProgress.has(pair)) return [];
    inProgress.add(pair);
    const [old, now] = [alternativesOf(older, before), alternativesOf(newer, after)];
    const [needed, offered] = direction === 'request' ? [old, now] : [now, old];
    const changes = needed.flatMap((inner) => {
      const matches = offered
        .filter((outer) => holdsType(outer, inner))
        .map((outer) =>
          direction === 'request'
            ? ofParts(inner, outer, direction, at)
            : ofParts(outer, inner, direction, at),
        );
      const closest = matches.sort((a, b) => a.length - b.length)[0];
      return (
        closest ?? [
          `${at} ${direction === 'request' ? 'no longer takes' : 'may now be'} ${inner.type ?? 'anything'}`,
        ]
      );
    });
    inProgress.delete(pair);
    return changes;
  }

  function ofContent(before, after, direction: Direction, at: string): string[] {
    return Object.keys(before?.content ?? {}).flatMap((type) =>
      after?.content?.[type]
        ? ofSchema(
            before.content[type].schema ?? {},
            after.content[type].schema ?? {},
            direction,
            at,
          )
        : [`${at} lost ${type}`],
    );
  }

  /** Its parameters as one object, whose properties are such as `query.limit`. */
  function parametersOf(document, { parameters = [] }) {
    const all = parameters.map((each) => resolve(document, each));
    const nameOf = (each) => `${each.in}.${each.name}`;
    return {
      properties: Object.fromEntries(all.map((each) => [nameOf(each), each.schema ?? {}])),
      required: all.filter((each) => each.required).map(nameOf),
    };
  }

  function ofOperation(before, after): string[] {
    if (!after) return ['was removed'];
    const [oldWays, newWays] = [
      before.security ?? older.security ?? [],
      after.security ?? newer.security ?? [],
    ];
    const isOpenTo = (way) => newWays.some((other) => isDeepStrictEqual(way, other));
    const isStricter = newWays.length > 0 && !(oldWays.length > 0 && oldWays.every(isOpenTo));
    return [
      ...(before.operationId === after.operationId ? [] : ['was renamed']),
      ...(isStricter ? ['takes other credentials'] : []),
      ...(after.requestBody?.required && !before.requestBody?.required
        ? ['body became required']
        : []),
      ...ofParts(parametersOf(older, before), parametersOf(newer, after), 'request', 'parameters'),
      ...ofContent(before.requestBody, after.requestBody, 'request', 'body'),
      ...Object.keys(before.responses).flatMap((status) =>
        after.responses[status]
          ? ofContent(
              resolve(older, before.responses[status]),
              resolve(newer, after.responses[status]),
              'response',
              status,
            )
          : [`no longer answers ${status}`],
      ),
    ];
  }

  return Object.keys(older.paths).flatMap((path) =>
    Object.entries(older.paths[path]).flatMap(([method, operation]) =>
      ofOperation(operation, newer.paths[path]?.[method]).map(
        (change) => `${method.toUpperCase()} ${path}: ${change}`,
      ),
    ),
  );
}
