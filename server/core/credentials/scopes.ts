const VERBS = ['read', 'write', 'execute'] as const;

type Verb = (typeof VERBS)[number];
export type KeyScope = 'admin' | Verb | `${string}:${Verb}`;

/** Every scope that a key can have, given the features that the modules declare. */
export const keyScopesOf = (features: readonly string[]): KeyScope[] => [
  'admin',
  ...VERBS,
  ...features.toSorted().flatMap((feature) => VERBS.map((verb) => `${feature}:${verb}` as const)),
];

/** The same rule as `lvng_private.may`, which has the last word. This one gives the clearer refusal. */
export function includesScope(held: readonly string[], needed: KeyScope): boolean {
  const verb = needed.slice(needed.indexOf(':') + 1);
  return held.some((scope) => scope === 'admin' || scope === needed || scope === verb);
}
