// Runs a mutation's fields in turn. Each has one transaction, which holds the change and the reading
// of its payload: a field either answers in full, or has changed nothing.
import {
  Kind,
  type DocumentNode,
  type FieldNode,
  type OperationDefinitionNode,
} from 'grafast/graphql';
import type { Db } from '../../core/database/database.ts';
import type { Reply } from '../../core/operations/define.ts';
import { Replay } from '../../core/operations/idempotency.ts';
import { perform } from '../../core/operations/perform.ts';
import type { Runtime } from '../../core/modules/registry.ts';
import { MAX_ANSWER_BYTES, requireRoomFor } from './answer-size.ts';
import { endsRequest, problemOf, type Problem } from './errors.ts';
import { executePlans, type Checked, type Outcome, type Sender } from './execute.ts';
import type { Binding } from './schema/binding.ts';
import type { Change } from './schema/extensions.ts';
import { alongside, writing, type Send } from './statements.ts';
import type { RootField } from './survey.ts';

/** Reads one field's payload, or throws. */
type ReadPayload = (send: Send, change?: Change) => Promise<void>;

interface Turn {
  services: Runtime;
  sender: Sender;
  rows: number;
  readPayload: ReadPayload;
}

// Grafast finds a plan by the identity of its operation, so the same field must give the same one.
const singleFields = new WeakMap<OperationDefinitionNode, WeakMap<FieldNode, DocumentNode>>();

function documentOf({ operation, fragments }: Checked, { nodes }: RootField): DocumentNode {
  const selectionSet = { ...operation.selectionSet, selections: nodes };
  const definitions = [{ ...operation, selectionSet }, ...fragments];
  const document: DocumentNode = { kind: Kind.DOCUMENT, definitions };
  if (nodes.length > 1) return document;

  const known = singleFields.get(operation) ?? new WeakMap<FieldNode, DocumentNode>();
  singleFields.set(operation, known);
  if (!known.has(nodes[0])) known.set(nodes[0], document);
  return known.get(nodes[0]) ?? document;
}

async function runGenerated({ services, sender, rows, readPayload }: Turn): Promise<void> {
  const transaction = services.database.begin(sender.caller.scope, { readOnly: false });
  try {
    await readPayload(writing(transaction, rows));
    await transaction.commit();
  } finally {
    await transaction.rollback();
  }
}

async function runOperation(
  { services, sender, rows, readPayload }: Turn,
  binding: Binding,
  args: RootField['args'],
): Promise<void> {
  const { caller, requestInfo, idempotencyKey } = sender;
  const input = args.input as Record<string, unknown>;
  const around = async (db: Db, change: () => Promise<Reply>): Promise<Reply> => {
    const removedRow = await binding.readDoomedRow(db, input);
    const reply = await change();
    await readPayload(alongside(db, rows), { ...binding.changeOf(input, reply.body), removedRow });
    return reply;
  };
  const readInput = (): ReturnType<Binding['requestOf']> => binding.requestOf(input);
  try {
    const call = { caller, readInput, idempotencyKey, around, headers: requestInfo.headers };
    const reply = await perform(services, binding.operation, call);
    if (reply instanceof Replay) requestInfo.setHeader('Idempotent-Replayed', 'true');
  } catch (error) {
    throw binding.inInputNames(error);
  }
}

export async function mutate(
  services: Runtime,
  sender: Sender,
  checked: Checked,
): Promise<Outcome> {
  const { caller, requestInfo } = sender;
  const data = Object.create(null) as Record<string, unknown>;
  const problems: Problem[] = [];
  const groups = [...checked.roots.values()]
    .filter(({ field }) => field.name !== '__typename')
    .map(({ field }) => field.extensions.lvng?.binding?.operation.limit ?? 'general');
  const charge =
    groups.length > 0
      ? await services.limits.chargeChanges(requestInfo, caller, 'graphql', groups)
      : undefined;

  let room = MAX_ANSWER_BYTES;
  let turns = 0;
  let hasChanged = false;
  let fatal: Problem | undefined;

  const runField = async (name: string, root: RootField): Promise<void> => {
    const readPayload: ReadPayload = async (send, change) => {
      const single = { ...checked, document: documentOf(checked, root) };
      const outcome = await executePlans(services, caller, single, { send, change });
      if (outcome.problems[0]) throw outcome.problems[0].error;
      data[name] = outcome.data?.[name];
      room = requireRoomFor(data[name], room);
    };
    // No header holds a line break, so a later field's key is never one that a client chose.
    const { idempotencyKey: key } = sender;
    const idempotencyKey = key && turns > 0 ? `${key}\n${turns}` : key;
    turns++;
    const turn = {
      services,
      sender: { ...sender, idempotencyKey },
      rows: checked.rows,
      readPayload,
    };
    const binding = root.field.extensions.lvng?.binding;
    await (binding ? runOperation(turn, binding, root.args) : runGenerated(turn));
    hasChanged = true;
  };

  for (const [name, root] of checked.roots) {
    if (root.field.name === '__typename') {
      data[name] = 'Mutation';
      continue;
    }
    try {
      if (fatal) throw fatal.error;
      await runField(name, root);
    } catch (thrown) {
      const problem = { ...problemOf(thrown), at: placeOf(name, root) };
      data[name] = null;
      problems.push(problem);
      if (endsRequest(problem)) fatal = problem;
    }
  }

  try {
    // Once something is saved, the caller must learn of it, whatever went wrong afterwards.
    if (fatal && !hasChanged) throw fatal.error;
    if (!caller.scope.isConfirmed) {
      await services.database.begin(caller.scope, { readOnly: true }).commit();
    }
  } catch (error) {
    // `admit` may run the request again, for the caller as they are now.
    await charge?.refund();
    throw error;
  }
  return { data, problems, hasChanged };
}

function placeOf(name: string, { nodes: [{ loc }] }: RootField): Problem['at'] {
  const locations = loc && [{ line: loc.startToken.line, column: loc.startToken.column }];
  return { locations, path: [name] };
}
