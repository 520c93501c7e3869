// Random programs are run twice: as a graph by the engine, and as a tree by a plain interpreter
// that knows nothing of edges, skips or joins.
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow, nodeIds } from '../../support/workflows.ts';

const owner = await newOwner(await serverForFile());

const { block } = fc.letrec((tie) => ({
  block: fc.oneof(
    { maxDepth: 4, depthSize: 'large' },
    fc.record({ kind: fc.constant('add'), amount: fc.integer({ min: 1, max: 9 }) }),
    // The run is saved, given up and replayed here.
    fc.record({ kind: fc.constant('rest') }),
    fc.record({
      kind: fc.constant('sequence'),
      parts: fc.array(tie('block'), { minLength: 2, maxLength: 3 }),
    }),
    fc.record({
      kind: fc.constant('choice'),
      parts: fc.array(tie('block'), { minLength: 1, maxLength: 3 }),
    }),
    fc.record({
      kind: fc.constant('parallel'),
      parts: fc.array(tie('block'), { minLength: 2, maxLength: 3 }),
    }),
    fc.record({
      kind: fc.constant('loop'),
      times: fc.nat(2),
      breakOn: fc.nat(4),
      parts: fc.tuple(tie('block')),
    }),
  ),
}));

function interpret(program, id: string, n: number, visits: string[]): number {
  const part = (index: number, value: number) =>
    interpret(program.parts[index], `${id}_${index}`, value, visits);
  const indexes = [...(program.parts ?? []).keys()];
  if (program.kind === 'sequence') return indexes.reduce((value, index) => part(index, value), n);
  visits.push(id);
  if (program.kind === 'add') return n + program.amount;
  if (program.kind === 'rest') return n;

  let value = n;
  if (program.kind === 'choice' && n % 4 < indexes.length) value = part(n % 4, n);
  if (program.kind === 'parallel')
    value = indexes.reduce((sum, index) => sum + part(index, n), 0) % 1000;
  for (let round = 0; program.kind === 'loop' && round < program.times; round++) {
    value = part(0, value);
    visits.push(`${id}_check`);
    if (value % 5 === program.breakOn) break;
    visits.push(id);
  }
  visits.push(`${id}_end`);
  return value;
}

/** Returns its first and last node. */
function draw(program, id: string, graph: { nodes: object[]; edges: object[] }): [string, string] {
  const node = (name: string, type: string, config = {}) => (
    graph.nodes.push({ id: name, type, config }),
    name
  );
  const edge = (source: string, target: string, branch?: string) =>
    graph.edges.push({ source, target, branch });
  const computing = (name: string, expression: string) =>
    node(name, 'transform', { fields: { n: expression } });
  const parts: [string, string][] = (program.parts ?? []).map((part, index) =>
    draw(part, `${id}_${index}`, graph),
  );
  const end = `${id}_end`;

  if (program.kind === 'add') return [computing(id, `n + ${program.amount}`), id];
  if (program.kind === 'rest') return [node(id, 'wait', { seconds: 0.03 }), id];
  if (program.kind === 'sequence') {
    parts.slice(1).forEach(([first], index) => edge(parts[index][1], first));
    return [parts[0][0], parts.at(-1)[1]];
  }
  if (program.kind === 'loop') {
    const check = node(`${id}_check`, 'condition', {
      branches: [{ name: 'stop', when: `n % 5 == ${program.breakOn}` }],
    });
    node(id, 'while_loop', { when: `iteration < ${program.times}` });
    edge(id, parts[0][0], 'body');
    edge(parts[0][1], check);
    edge(check, id, 'else');
    edge(check, end, 'stop');
    edge(id, end, 'done');
    return [id, computing(end, 'n')];
  }
  const isChoice = program.kind === 'choice';
  for (const [index, [first, last]] of parts.entries()) {
    edge(id, first, isChoice ? `is${index}` : undefined);
    edge(last, end);
  }
  if (!isChoice)
    return [
      computing(id, 'n'),
      computing(end, `(${parts.map(([, last]) => `branches.${last}.n`).join(' + ')}) % 1000`),
    ];
  edge(id, end, 'else');
  return [
    node(id, 'condition', {
      branches: parts.map((_, index) => ({ name: `is${index}`, when: `n % 4 == ${index}` })),
    }),
    computing(end, 'n'),
  ];
}

test('the engine and a plain interpreter agree on the output, and on how often each node runs', async () => {
  let mostSteps = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(block, fc.nat(20)), { minLength: 20, maxLength: 20 }),
      async (cases) => {
        const checks = cases.map(async ([program, n]) => {
          const graph = { nodes: [], edges: [] };
          draw(program, 'p', graph);
          const visits: string[] = [];
          const expected = interpret(program, 'p', n, visits);
          const run = await (await newWorkflow(owner, graph)).run({ n });
          expect([run.error, run.outputs, nodeIds(run).toSorted()]).toEqual([
            null,
            { n: expected },
            visits.toSorted(),
          ]);
          mostSteps = Math.max(mostSteps, visits.length);
        });
        await Promise.all(checks);
      },
    ),
    { seed: 5, numRuns: 8, endOnFailure: true },
  );
  expect(mostSteps).toBeGreaterThan(30);
});
