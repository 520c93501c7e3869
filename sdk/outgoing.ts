import type { Route } from './api.generated.ts';
import type { Outgoing } from './transport.ts';

function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'string' ? value : JSON.stringify(value);
}

const isGiven = ([, value]: [string, unknown]): boolean => value !== undefined && value !== null;

function formOf(fields: [string, unknown][]): FormData {
  const form = new FormData();
  for (const [name, value] of fields.filter(isGiven))
    form.append(name, value instanceof Blob ? value : textOf(value));
  return form;
}

/** A filter such as `{hours: {gte: 2}}` is sent as `hours[gte]=2`. */
function parametersOf([name, value]: [string, unknown]): [string, string][] {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || value instanceof Date)
    return [[name, textOf(value)]];
  return Object.entries(value)
    .filter(isGiven)
    .map(([operator, operand]) => [`${name}[${operator}]`, textOf(operand)]);
}

/** Sorts an operation's one object of input into its path, query and body. */
export function outgoingOf(
  { method, path, query = [], isForm }: Route,
  input: object = {},
): Outgoing {
  const rest = new Map<string, unknown>(Object.entries(input));
  const filled = path.replace(/\{(\w+)\}/g, (_marker, name: string) => {
    const value = textOf(rest.get(name) ?? '');
    // As a part of a URL, each of these would lead to another route.
    if (/^\.{0,2}$/.test(value)) throw new TypeError(`${name} is required`);
    rest.delete(name);
    return encodeURIComponent(value);
  });
  const inQuery = [...rest].filter(([name]) => query.includes(name)).filter(isGiven);
  const search = new URLSearchParams(inQuery.flatMap(parametersOf)).toString();
  const fields = [...rest].filter(([name]) => !query.includes(name));
  const target = { method, path: search ? `${filled}?${search}` : filled };
  if (Array.isArray(input)) return { ...target, body: JSON.stringify(input) };
  if (method === 'GET' || fields.length === 0) return target;
  return { ...target, body: isForm ? formOf(fields) : JSON.stringify(Object.fromEntries(fields)) };
}
