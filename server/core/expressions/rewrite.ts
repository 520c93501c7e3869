import type { parse } from '@bufbuild/cel';
import { functions } from './functions.ts';
import { ExpressionError, MAX_EXPRESSION_DEPTH } from './limits.ts';
import { MAX_OPERANDS } from './runtime.ts';

type Expr = NonNullable<ReturnType<typeof parse>['expr']>;
type Kind<Case> = Extract<Expr['exprKind'], { case: Case }>['value'];

/** `type` is left out, for it is a common name of a field. */
const TYPE_NAMES = new Set([
  'int',
  'uint',
  'double',
  'bool',
  'string',
  'bytes',
  'list',
  'map',
  'null_type',
]);

const node = (exprKind: Expr['exprKind']): Expr => ({
  $typeName: 'cel.expr.Expr',
  id: 0n,
  exprKind,
});

function constant(value: string | number): Expr {
  const constantKind =
    typeof value === 'string'
      ? { case: 'stringValue' as const, value }
      : { case: 'doubleValue' as const, value };
  return node({ case: 'constExpr', value: { $typeName: 'cel.expr.Constant', constantKind } });
}

function callOf(name: string, ...args: Expr[]): Expr {
  return node({
    case: 'callExpr',
    value: { $typeName: 'cel.expr.Expr.Call', function: name, args },
  });
}

const nameOf = (expr?: Expr): string | undefined =>
  expr?.exprKind.case === 'identExpr' ? expr.exprKind.value.name : undefined;

const isTypeCall = (expr: Expr): boolean =>
  expr.exprKind.case === 'callExpr' && expr.exprKind.value.function === 'type';

class Rewriter {
  #size = 0;
  #depth = 0;
  readonly #locals: string[] = [];

  rewrite(expr?: Expr): Expr {
    if (!expr) throw new ExpressionError('it is incomplete');
    this.#size += 1;
    this.#depth += 1;
    if (this.#depth > MAX_EXPRESSION_DEPTH) {
      throw new ExpressionError(`it is nested deeper than ${MAX_EXPRESSION_DEPTH} levels`);
    }
    const rewritten = this.#byKind(expr);
    this.#depth -= 1;
    return rewritten;
  }

  #byKind(expr: Expr): Expr {
    const kind = expr.exprKind;
    switch (kind.case) {
      case 'identExpr': {
        const { name } = kind.value;
        if (name === 'secrets') {
          throw new ExpressionError(
            'an expression cannot read secrets: write {{secrets.NAME}} alone, in the settings of an action',
          );
        }
        return this.#locals.includes(name) ? expr : callOf('@name', constant(name));
      }
      case 'selectExpr': {
        const { operand, field, testOnly } = kind.value;
        return callOf(testOnly ? '@has' : '@field', this.rewrite(operand), constant(field));
      }
      case 'callExpr':
        return this.#call(kind.value);
      case 'listExpr':
        kind.value.elements = kind.value.elements.map((element) => this.rewrite(element));
        return expr;
      case 'structExpr':
        this.#rewriteEntries(kind.value);
        return expr;
      case 'comprehensionExpr':
        this.#rewriteLoop(kind.value);
        return expr;
      default:
        return expr;
    }
  }

  #call({ function: name, target, args }: Kind<'callExpr'>): Expr {
    // Only beside `type(x)` is `list` or `string` a type, and not somebody's variable.
    const comparesTypes = args.some(isTypeCall);
    const operands = (target ? [target, ...args] : args).map((operand) =>
      comparesTypes && TYPE_NAMES.has(nameOf(operand) ?? '') ? operand : this.rewrite(operand),
    );
    const truthOf = (operand: Expr): Expr => callOf('@truth', operand);

    if (name === '_&&_' || name === '_||_') return callOf(name, ...operands.map(truthOf));
    if (name === '!_') return callOf('@function', constant(name), ...operands.map(truthOf));
    if (name === '_?_:_') {
      return callOf(name, ...operands.slice(0, 1).map(truthOf), ...operands.slice(1));
    }
    if (name === '_[_]') return callOf('@field', ...operands);
    if (name === '@not_strictly_false') return callOf(name, ...operands);
    if (name === '_+_' && nameOf(args[0]) === '@result' && args[1]?.exprKind.case === 'listExpr') {
      return callOf('@append', ...operands);
    }
    if (!functions.find(name)) throw new ExpressionError(`there is no function ${name}()`);
    if (operands.length >= MAX_OPERANDS)
      throw new ExpressionError(`${name}() has too many arguments`);
    return callOf(target ? '@method' : '@function', constant(name), ...operands);
  }

  #rewriteEntries({ messageName, entries }: Kind<'structExpr'>): void {
    if (messageName !== '') throw new ExpressionError(`there is no type ${messageName}`);
    for (const entry of entries) {
      if (entry.keyKind.case === 'mapKey') entry.keyKind.value = this.rewrite(entry.keyKind.value);
      entry.value = this.rewrite(entry.value);
    }
  }

  #rewriteLoop(loop: Kind<'comprehensionExpr'>): void {
    loop.iterRange = callOf('@range', this.rewrite(loop.iterRange));
    if (loop.accuInit?.exprKind.case === 'listExpr') loop.accuInit = callOf('@list');

    const sizeBefore = this.#size;
    this.#locals.push(loop.accuVar, loop.iterVar);
    loop.loopStep = this.rewrite(loop.loopStep);
    const goesOn = this.rewrite(loop.loopCondition);
    loop.loopCondition = callOf('@turn', goesOn, constant(this.#size - sizeBefore));
    loop.result = this.rewrite(loop.result);
    this.#locals.length -= 2;
  }
}

/**
 * The library counts no work, and cannot tell a missing name from another failure. So names,
 * fields, calls and the turns of loops become calls of the primitives in `runtime.ts`.
 */
export function rewrite(expr?: Expr): Expr {
  return new Rewriter().rewrite(expr);
}
