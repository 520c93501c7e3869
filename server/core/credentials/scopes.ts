const FEATURES = [
  'actions',
  'agents',
  'artifacts',
  'conversations',
  'integrations',
  'knowledge',
  'members',
  'models',
  'webhooks',
  'workflows',
  'workspaces',
] as const;

const VERBS = ['read', 'write', 'execute'] as const;

export type Feature = (typeof FEATURES)[number];
type Verb = (typeof VERBS)[number];
export type KeyScope = 'admin' | Verb | `${Feature}:${Verb}`;

export const KEY_SCOPES: readonly KeyScope[] = [
  'admin',
  ...VERBS,
  ...FEATURES.flatMap((feature) => VERBS.map((verb) => `${feature}:${verb}` as const)),
];

/** The same rule as `lvng_private.may`, which has the last word. This one gives the clearer refusal. */
export function includesScope(held: readonly string[], needed: KeyScope): boolean {
  const verb = needed.slice(needed.indexOf(':') + 1);
  return held.some((scope) => scope === 'admin' || scope === needed || scope === verb);
}
