import { surveyActions, unknownMcpServers } from '../actions/index.ts';
import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { hasMarkers } from '../../core/expressions/index.ts';
import { parseId } from '../../core/ids.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import type { Services } from '../../core/services.ts';
import { unknownBases } from '../knowledge/index.ts';
import { surveyModels } from '../models/index.ts';
import type { Agent } from './schemas.ts';
import { isBuiltIn } from './turn/built-in-tools.ts';
import { namesTool } from './turn/tool-names.ts';

const noSuchModel = (name: string): string =>
  `there is no model named ${name}, so the default one answers`;

/** Tells whether an id, a slug or a name is that of an agent. */
async function surveyAgents(db: Db): Promise<(reference: string) => boolean> {
  const rows = await db.query<Pick<Agent, 'id' | 'slug' | 'name'>>(
    sql`select id, slug, name from lvng.agents`,
  );
  const known = new Set(rows.flatMap(({ id, slug, name }) => [id, slug, name.toLowerCase()]));
  return (reference) => known.has(parseId(reference) ?? reference.trim().toLowerCase());
}

/** Tells why a workflow's `agent` node with these settings would fail, or get another model, as things stand. */
export async function surveyAgentNodes(
  db: Db,
  services: Services,
): Promise<(config: JsonObject) => string | undefined> {
  const [isAgent, isModel, [stored]] = await Promise.all([
    surveyAgents(db),
    surveyModels(db, services),
    db.query(sql`select from lvng_private.chat_model_names() limit 1`),
  ]);
  const lacks = (name: unknown, isKnown: (name: string) => boolean): name is string =>
    typeof name === 'string' && !hasMarkers(name) && !isKnown(name);
  return ({ agent, model }) => {
    if (agent) return lacks(agent, isAgent) ? `there is no agent named ${agent}` : undefined;
    if (!stored && !services.config.LVNG_MODEL_NAME) return 'no model is set up';
    return lacks(model, isModel) ? noSuchModel(model) : undefined;
  };
}

/** A misspelt entry would let its tool run unasked. What an MCP server has can change, so it is not judged. */
function unmatchedConfirmations({ confirm_before, tools, mcp_servers }: Agent): string[] {
  return confirm_before.filter(
    (entry) =>
      mcp_servers.length === 0 &&
      !/^(spawn|memory)_|\*/.test(entry) &&
      !tools.some((tool) => namesTool(entry, tool)),
  );
}

/** What the agent names that is not there, as things stand. */
export async function warningsAbout(db: Db, services: Services, agent: Agent): Promise<string[]> {
  const [, isModel, whyUnusable, isAgent, bases, servers] = await Promise.all([
    db.query(sql`select lvng_private.read_for_warnings()`),
    surveyModels(db, services),
    surveyActions(db, services, { workspaceId: agent.workspace_id }),
    surveyAgents(db),
    unknownBases(db, agent.knowledge_bases),
    unknownMcpServers(db, agent.mcp_servers),
  ]);
  const warn = (field: string, problem: string | false | null | undefined): string[] =>
    problem ? [`${field}: ${problem}`] : [];
  const { model } = agent;
  return [
    ...warn('model', model && !isModel(model) && noSuchModel(model)),
    ...agent.tools.flatMap((tool) => warn('tools', !isBuiltIn(tool) && whyUnusable(tool))),
    ...bases.map((base) => `knowledge_bases: there is no knowledge base named ${base}`),
    ...servers.map((server) => `mcp_servers: there is no MCP server named ${server}`),
    ...unmatchedConfirmations(agent).map(
      (entry) => `confirm_before: it has no tool named ${entry}`,
    ),
    ...agent.can_spawn.flatMap((other) =>
      warn('can_spawn', !isAgent(other) && `there is no agent named ${other}`),
    ),
  ];
}
