import { type CelResult, type CelValue, isCelError, parse, plan } from '@bufbuild/cel';
import { LRUCache } from 'lru-cache';
import { storableText } from '../json.ts';
import { ExpressionError, MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH, meter } from './limits.ts';
import { rewrite } from './rewrite.ts';
import { type Evaluation, during, runtime } from './runtime.ts';

type Program = () => CelResult;

const programs = new LRUCache<string, Program>({
  max: 5000,
  maxSize: 250_000,
  sizeCalculation: (_program, source) => source.length + 1,
});

function parsed(source: string): ReturnType<typeof parse> {
  try {
    return parse(source);
  } catch (error) {
    if (error instanceof RangeError) {
      throw new ExpressionError(`it is nested deeper than ${MAX_EXPRESSION_DEPTH} levels`);
    }
    const problem = (error as Error).message.replace(/^<input>:(\d+):(\d+):/, 'at $1:$2,');
    throw new ExpressionError(`it does not parse: ${problem}`);
  }
}

export function compile(source: string): Program {
  if (source.length > MAX_EXPRESSION_LENGTH) {
    throw new ExpressionError(`it is longer than the limit of ${MAX_EXPRESSION_LENGTH} characters`);
  }
  // Paid on a hit too, so that whether an expression passes does not depend on the cache.
  meter().spend(10 + source.length * 4);
  let program = programs.get(source);
  if (!program) {
    program = plan(runtime, rewrite(parsed(source).expr));
    programs.set(source, program);
  }
  return program;
}

export function run(source: string, evaluation: Evaluation): CelValue {
  const result = during(evaluation, compile(source));
  meter().spend(0);
  if (!isCelError(result)) return result;
  const hint = evaluation.firstMissing ? `: ${evaluation.firstMissing}` : '';
  throw new ExpressionError(result.message.slice(0, 300) + hint);
}

/** Puts the expression in front of what went wrong with it. */
export function naming<Result>(source: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    const shown = source.length > 80 ? `${source.slice(0, 80)}…` : source;
    throw new ExpressionError(storableText(`\`${shown}\`: ${error.message}`));
  }
}
