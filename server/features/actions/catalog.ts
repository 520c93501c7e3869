import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { secretsNamedIn } from '../../core/expressions/index.ts';
import type { Services } from '../../core/services.ts';
import { type SecretOwner, secretNames } from '../secrets/index.ts';
import { type Action, type Connections, builtInActions } from './action.ts';
import { findMcpAction, mcpActions } from './mcp-servers/action.ts';
import { actionOfTool } from './tools/action.ts';
import { type Tool, toolColumns } from './tools/schemas.ts';

/** Models take no dots in a function's name. */
export const nameForModels = (name: string): string => name.replaceAll('.', '__');

/** `Slack:post_message` and `slack__post_message` are `slack.post_message`. */
export const plainName = (name: string): string => name.trim().toLowerCase().replace(/:|__/g, '.');

/** A tool comes first, so that it keeps working when a later release has an action of its name. */
export async function findAction(
  db: Db,
  services: Services,
  name: string,
): Promise<Action | undefined> {
  const plain = plainName(name);
  const [tool] = await db.query<Tool>(
    sql`select ${toolColumns} from lvng.tools where lower(name) = ${plain}`,
  );
  if (tool) return actionOfTool(tool);
  return (
    builtInActions(services).find((action) => action.name === plain) ?? findMcpAction(db, plain)
  );
}

export async function allActions(db: Db, services: Services): Promise<Action[]> {
  const [tools, remote] = await Promise.all([
    db.query<Tool>(sql`select ${toolColumns} from lvng.tools order by lower(name)`),
    mcpActions(db),
  ]);
  const taken = new Set(tools.map(({ name }) => plainName(name)));
  const isFree = ({ name }: Action): boolean => !taken.has(name);
  return [
    ...builtInActions(services).filter(isFree),
    ...tools.map(actionOfTool),
    ...remote.filter(isFree),
  ];
}

export async function loadConnections(
  db: Db,
  services: Services,
  owner: SecretOwner & { workspaceId: string },
): Promise<Connections> {
  const lookUps = new Set(
    builtInActions(services).flatMap((action) => action.connectedProviders ?? []),
  );
  const [secrets, ...providers] = await Promise.all([
    secretNames(db, owner),
    ...[...lookUps].map((lookUp) => lookUp(db, owner.workspaceId)),
  ]);
  return { secrets, providers: new Set(providers.flat()) };
}

function missingArguments(action: Action, settings: JsonObject): string | undefined {
  const { required } = action.schema();
  const missing = Array.isArray(required)
    ? required.filter((name) => !Object.hasOwn(settings, String(name)))
    : [];
  return missing.length > 0 ? `${action.name} needs ${missing.join(', ')}` : undefined;
}

/** Tells why an action would fail as things stand, and with a node's settings if they are given. */
export async function surveyActions(
  db: Db,
  services: Services,
  owner: SecretOwner & { workspaceId: string },
): Promise<(name: string, settings?: JsonObject) => string | undefined> {
  const [actions, connections] = await Promise.all([
    allActions(db, services),
    loadConnections(db, services, owner),
  ]);
  const byName = new Map(actions.map((action) => [plainName(action.name), action]));
  return (name, settings) => {
    const action = byName.get(plainName(name));
    if (!action) return `there is no action named ${name}`;
    const missing = secretsNamedIn(settings ?? {}).find(
      (secret) => !connections.secrets.has(secret),
    );
    if (missing) return `there is no secret named ${missing}`;
    return action.whyUnconnected?.(connections) ?? (settings && missingArguments(action, settings));
  };
}
