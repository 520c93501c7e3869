import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import type { Services } from '../../core/services.ts';
import { allActions } from './catalog.ts';
import { matchesGlob } from './governance.ts';

/** The tools of an agent's turn are in no catalog, but policies govern them too. */
const TURN_TOOLS = ['handoff', 'show_structured_output', 'memory_store', 'memory_recall'];

/** A misspelt policy would let its action run ungoverned. */
export async function warningsAboutPolicy(
  db: Db,
  services: Services,
  glob: string,
): Promise<string[]> {
  const [actions, agents] = await Promise.all([
    allActions(db, services),
    db.query<{ slug: string }>(sql`select slug from lvng.agents`),
  ]);
  const names = [
    ...actions.flatMap(({ name, toolName = name }) => [name, toolName]),
    ...TURN_TOOLS,
    ...agents.map(({ slug }) => `spawn_${slug}`),
  ];
  return names.some((name) => matchesGlob(glob, name)) ? [] : [`action: no action matches ${glob}`];
}
