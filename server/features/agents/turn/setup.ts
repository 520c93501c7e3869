// All that is read before a turn begins, and every refusal that needs no session.
import { type Action, actionsOfMcpServers, findAction } from '../../actions/index.ts';
import type { Caller } from '../../../core/credentials/caller.ts';
import type { Db, InScope } from '../../../core/database/database.ts';
import { join, sql } from '../../../core/database/sql.ts';
import { ApiError, forbidden, found } from '../../../core/errors.ts';
import type { Services } from '../../../core/services.ts';
import { unknownBases } from '../../knowledge/index.ts';
import { type ChatModel, type ModelChoice, chooseChatModel } from '../../models/index.ts';
import { foundAgent, idOfAgent } from '../find.ts';
import { type EndUser, type Identity, endUserColumns, upserting } from '../identity.ts';
import { loadRemote } from '../remote-headers.ts';
import { type Agent, DEFAULTS, agentColumns } from '../schemas.ts';
import { isBuiltIn } from './built-in-tools.ts';
import { modelSpeaker } from './model-speaker.ts';
import { remoteSpeaker } from './remote-speaker.ts';
import type { Speak } from './types.ts';

/** An agent, or with no id a bare model. */
type Speaker = Pick<Agent, keyof typeof DEFAULTS> & {
  id: string | null;
  workspace_id: string | null;
};

type Delegate = Pick<Agent, 'id' | 'slug' | 'name' | 'description'>;

export interface Setup {
  agent: Speaker;
  endUser?: EndUser;
  /** None for a remote agent. */
  model?: ChatModel;
  speak: Speak;
  contextSize: number;
  actions: Action[];
  delegates: Delegate[];
  /** With none, the workspace's default one is searched. */
  bases: string[];
  /** Oldest first. None when this turn has no memory. */
  notes?: string[];
  mayRemember: boolean;
  mayHandOver: boolean;
}

export interface Casting extends Pick<ModelChoice, 'header' | 'setHeader'> {
  /** An id, a slug or a name. With none, `model` or the default one answers. */
  agent: string | null;
  model?: string | null;
  /** Of a request. Work that is under way has none. */
  caller?: Caller;
  identity?: Identity;
  endUserId?: string | null;
  /** False where others than the caller read the reply. */
  mayRemember?: boolean;
  mayHandOver?: boolean;
}

const ACT_AS_TURN = sql`select lvng_private.act_as_turn()`;

/** Scopes are checked when a turn starts. After that it does what its caller's role may. */
export const asTurn =
  (inScope: InScope): InScope =>
  (work) =>
    inScope(async (db) => (await Promise.all([db.query(ACT_AS_TURN), work(db)]))[1]);

interface Availability {
  is_enabled: boolean;
  is_by_key: boolean;
}

/** Under the caller's own policies, so a key finds only its agents. */
async function findSpeaker(db: Db, { agent, model, caller }: Casting): Promise<Speaker> {
  const availability = sql`
    lvng_private.is_workspace_enabled(workspace_id) as is_enabled, lvng_private.work_key_id() is not null as is_by_key`;
  const rows = await db.query<Partial<Agent> & Availability>(
    agent === null
      ? sql`select ${availability} from lvng_private.home_workspace_id() workspace_id where lvng_private.agent_ids() is null`
      : sql`select ${agentColumns}, ${availability} from lvng.agents where id = ${idOfAgent(agent, { byName: true })}`,
  );
  const { is_enabled, is_by_key, ...row } = foundAgent(rows, caller);
  if (row.status === 'paused') throw new ApiError('CONFLICT', 'This agent is paused');
  if (row.status === 'draft' && is_by_key)
    throw forbidden('This agent is a draft, and answers only signed-in users');
  if (!is_enabled) throw new ApiError('CONFLICT', 'Nothing runs in a disabled workspace');
  return { ...DEFAULTS, id: null, workspace_id: null, model: model ?? null, ...row };
}

async function findEndUser(db: Db, { identity, endUserId }: Casting): Promise<EndUser | undefined> {
  if (!identity && !endUserId) return undefined;
  const rows = await db.query<EndUser>(
    identity
      ? upserting(identity)
      : sql`select ${endUserColumns} from lvng_private.end_user_of_turn(${endUserId})`,
  );
  return found(rows, 'End user');
}

async function findDelegates(db: Db, { can_spawn }: Speaker): Promise<Delegate[]> {
  if (can_spawn.length === 0) return [];
  const ids = join(can_spawn.map((other) => idOfAgent(other, { byName: true })));
  return db.query<Delegate>(
    sql`select id, slug, name, description from lvng.agents where id in (${ids}) order by slug`,
  );
}

async function findActions(
  db: Db,
  services: Services,
  { tools, mcp_servers }: Speaker,
): Promise<Action[]> {
  const named = tools
    .filter((name) => !isBuiltIn(name))
    .map((name) => findAction(db, services, name));
  const [remote, ...listed] = await Promise.all([actionsOfMcpServers(db, mcp_servers), ...named]);
  return [...listed.filter((action) => action !== undefined), ...remote];
}

/** One base that is gone must not spoil the search of the others. With none left, the search says so. */
async function findBases(db: Db, { knowledge_bases: named }: Speaker): Promise<string[]> {
  const unknown = named.length > 1 ? await unknownBases(db, named) : [];
  return unknown.length < named.length ? named.filter((base) => !unknown.includes(base)) : named;
}

async function findNotes(db: Db, agent: Speaker, endUser?: EndUser): Promise<Setup['notes']> {
  const [row] = await db.query<{ notes: string[] }>(sql`
    select array(select lvng_private.recall_notes(${agent.id}, ${endUser?.id})) as notes
    where not lvng_private.is_anonymous_work()`);
  return row?.notes;
}

/** It widens the transaction's scopes, as `asTurn` does. */
export async function setUp(db: Db, services: Services, casting: Casting): Promise<Setup> {
  const { header, setHeader, mayRemember = true, mayHandOver = true } = casting;
  const [agent, endUser] = await Promise.all([
    findSpeaker(db, casting),
    findEndUser(db, casting),
    db.query(ACT_AS_TURN),
  ]);
  const [voice, actions, delegates, bases, notes] = await Promise.all([
    agent.id && agent.remote_url
      ? loadRemote(db, services, agent.id)
      : chooseChatModel(db, services, { name: agent.model, header, setHeader }),
    findActions(db, services, agent),
    findDelegates(db, agent),
    findBases(db, agent),
    agent.memory && mayRemember ? findNotes(db, agent, endUser) : undefined,
  ]);
  const rest = { agent, endUser, actions, delegates, bases, notes, mayRemember, mayHandOver };
  if ('url' in voice)
    return { ...rest, speak: remoteSpeaker(services, voice), contextSize: agent.max_context_size };
  return {
    ...rest,
    model: voice,
    speak: modelSpeaker(voice, agent.temperature ?? undefined),
    // A quarter is left for the answer.
    contextSize: Math.min(agent.max_context_size, Math.floor(voice.contextSize * 0.75)),
  };
}
