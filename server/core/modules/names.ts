import type { KeyScope } from '../credentials/scopes.ts';

/** The scopes and events of all modules, for the schemas that list them. */
export interface Names {
  scopes: readonly KeyScope[];
  /** By event, the feature whose `read` scope it takes. */
  events: Readonly<Record<string, string>>;
}

/** The events that a name, a group such as `order.*`, or `*` stands for. */
export function eventsMatching({ events }: Names, pattern: string): string[] {
  return Object.keys(events).filter((name) =>
    [name, `${name.split('.')[0]}.*`, '*'].includes(pattern),
  );
}
