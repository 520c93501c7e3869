import type { Caller } from '../../core/credentials/caller.ts';
import { type Sql, sql } from '../../core/database/sql.ts';
import { forbidden, notFound } from '../../core/errors.ts';
import { parseId } from '../../core/ids.ts';
import type { Access } from '../../core/operations/access.ts';

/** For routes that a key with `allowed_agent_ids` may use. The policies narrow it to those. */
export const talking = (verb: 'read' | 'write' | 'execute'): Access => ({
  scope: `agents:${verb}`,
  inWorkspace: true,
  forAgentKeys: true,
});

/** The id of the agent that an id or a slug names. A name does too, unless it is a path's. */
export function idOfAgent(reference: string, { byName = false } = {}): Sql {
  const [id, text] = [parseId(reference), reference.trim().toLowerCase()];
  return sql`(
    select a.id from lvng.agents a
    where a.id = ${id} or a.slug = ${text} or (${byName} and lower(a.name) = lower(${text}))
    order by a.id = ${id} desc, a.slug = ${text} desc, a.created_at limit 1)`;
}

/** A key for some agents is told the same about any other, whether or not it exists. */
export function foundAgent<Row>([row]: Row[], caller?: Caller): Row {
  if (row !== undefined) return row;
  throw caller?.key?.allowedAgentIds.length
    ? forbidden('This key only talks to the agents in its allowed_agent_ids')
    : notFound('Agent');
}
