// What the team wrote, and that takes arguments: operations and actions here, and functions in routines.ts.
import { z } from 'zod';
import { asJsonSchema, type JsonSchema } from '../../../core/operations/as-json-schema.ts';
import { flatInputOf } from '../../../core/operations/flat-input.ts';
import { isPublic } from '../../../core/operations/route.ts';
import { aimedAt, aimsAt, argumentsFor, intrusionsOf, targetsIn, type Aim } from '../arguments.ts';
import type { Answer, Trial } from '../judge.ts';
import type { Scene } from '../scene.ts';
import { reasonOf } from '../ways/http.ts';
import { byAction, type Ways } from '../ways/operations.ts';

/** How many rows are tried before a control is given up. */
const MAX_TURNS = 4;

/**
 * The intruder calls before the rightful caller, who may delete the row, and after, when a cache may
 * hold the victim's answer. Gives the rightful caller's answer.
 */
async function tryAim(
  scene: Scene,
  trial: Trial,
  schema: JsonSchema,
  aim: Aim,
  own: Aim,
): Promise<Answer> {
  const { judge, victim, intruder } = scene;
  const args = argumentsFor(schema, aim);
  for (const intrusion of intrusionsOf(args, argumentsFor(schema, own)))
    await judge.intrude(trial, intruder.owner, intrusion);
  let answer = await judge.control(trial, aim.focus.user, args);
  if (!answer.isSuccess && aim.focus.user !== victim.owner)
    answer = await judge.control(trial, victim.owner, args);
  if (answer.isSuccess) await judge.intrude(trial, intruder.users.at(-1), args);
  return answer;
}

/** The first way finds out which arguments the code accepts, and the others send only those. */
export async function tryWithArguments(
  scene: Scene,
  trials: Trial[],
  schema: JsonSchema,
): Promise<void> {
  const { judge, victim, intruder } = scene;
  let aims = aimsAt(await targetsIn(scene, victim, 0), schema, trials[0]?.through ?? '');
  let turn = 0;
  for (const trial of trials) {
    const accepted: Aim[] = [];
    let refusal: Answer | undefined;
    for (let tries = 0; tries < MAX_TURNS && accepted.length === 0; tries++, turn++) {
      const [theirs, own] = [
        await targetsIn(scene, victim, turn),
        await targetsIn(scene, intruder, turn),
      ];
      for (const aim of tries === 0 ? aims : aims.slice(0, 1)) {
        const answer = await tryAim(scene, trial, schema, aimedAt(theirs, aim), aimedAt(own, aim));
        if (answer.isSuccess) accepted.push(aim);
        else refusal ??= answer;
      }
    }
    if (accepted.length === 0 && refusal) judge.uncontrolled(trial, reasonOf(refusal));
    aims = (accepted.length > 0 ? accepted : aims).slice(0, 2);
  }
}

/** Nobody is its rightful caller, for verify cannot sign a request as the other service would. */
async function tryPublic(scene: Scene, trial: Trial, schema: JsonSchema): Promise<void> {
  const targets = await targetsIn(scene, scene.victim, 0);
  for (const aim of aimsAt(targets, schema, trial.through, true))
    await scene.judge.intrude(trial, undefined, argumentsFor(schema, aim));
  scene.judge.uncontrolled(trial, 'It is public, and was called with ids and no signature');
}

export async function tryCode(scene: Scene, ways: Ways): Promise<void> {
  const { app, registry } = scene.served;
  const written = app.modules.flatMap(({ operations = [] }) => operations.map(({ name }) => name));
  for (const operation of registry.operations.filter(({ name }) => written.includes(name))) {
    const [trials, { schema }] = [ways.trialsOf(operation), flatInputOf(operation)];
    if (!isPublic(operation)) await tryWithArguments(scene, trials, schema);
    else for (const trial of trials) await tryPublic(scene, trial, schema);
  }
  for (const { name, input = z.object({}) } of app.modules.flatMap(({ actions = [] }) => actions)) {
    const trial: Trial = { way: 'actions', through: name, call: byAction(name) };
    await tryWithArguments(scene, [trial], asJsonSchema(input));
  }
}
