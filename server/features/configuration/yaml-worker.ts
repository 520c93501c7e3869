// Runs in a thread of its own: a large or a hostile document keeps the parser busy for long.
import { parentPort, workerData } from 'node:worker_threads';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, stringify, visit } from 'yaml';
import { MAX_JSON_DEPTH } from '../../core/json.ts';
import type { Order, Parsed, Place } from './yaml.ts';

const MAX_EXPANDED_LENGTH = 8 * 1024 * 1024;

function parse(text: string): Parsed {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    intAsBigInt: true,
    stringKeys: true,
    schema: 'core',
  });
  const lineAt = (offset = 0): number => lineCounter.linePos(offset).line;
  const [fault] = [...document.errors, ...document.warnings];
  if (fault?.code === 'RESOURCE_EXHAUSTION')
    return {
      line: lineAt(fault.pos[0]),
      problem: `It is nested deeper than ${MAX_JSON_DEPTH} levels`,
    };
  // The rest of the parser's message may quote the document, which may hold a secret.
  if (fault) return { line: lineAt(fault.pos[0]), problem: fault.message.replace(/: .*/s, '') };

  let refusal: Parsed | undefined;
  visit(document, {
    Scalar(_key, scalar) {
      if (typeof scalar.value === 'bigint' && Number.isSafeInteger(Number(scalar.value)))
        scalar.value = Number(scalar.value);
      if (
        typeof scalar.value === 'bigint' ||
        (typeof scalar.value === 'number' && !Number.isFinite(scalar.value))
      ) {
        refusal ??= {
          line: lineAt(scalar.range?.[0]),
          problem: 'This number would be rounded, so put it in quotes',
        };
      }
    },
    Alias(_key, alias, ancestors) {
      const target = alias.resolve(document);
      if (target && !ancestors.includes(target)) return;
      refusal ??= {
        line: lineAt(alias.range?.[0]),
        problem:
          'An alias must name an anchor that ends before it. Put text that begins with * in quotes',
      };
    },
  });
  if (refusal) return refusal;

  const placeOf = (node: unknown, start: unknown = node): Place => {
    const parts: [string, Place][] = isSeq(node)
      ? node.items.map((item, index) => [String(index), placeOf(item)])
      : (isMap(node) ? node.items : []).map(({ key, value }) => [
          isScalar(key) ? String(key.value) : '',
          placeOf(value, key),
        ]);
    return { line: lineAt(isNode(start) ? start.range?.[0] : 0), parts: new Map(parts) };
  };
  const json = JSON.stringify(document.toJS({ maxAliasCount: 1000 }) ?? {});
  if (json.length > MAX_EXPANDED_LENGTH)
    return { line: 1, problem: 'With its aliases written out, it is over 8 MB' };
  return { json, place: placeOf(document.contents) };
}

const order = workerData as Order;
parentPort?.postMessage(
  'parse' in order
    ? parse(order.parse)
    : stringify(order.write, { lineWidth: 0, aliasDuplicateObjects: false }),
);
