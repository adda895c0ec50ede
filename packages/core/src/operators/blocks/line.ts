/** One column or one row of operators. */
import { isForward, isInverse, type Mode } from '../algebra/mode.js';
import { type AnyOperator, Operator } from '../algebra/operator.js';
import { FUSED, MADE_OF, OBSTACLE } from '../algebra/protocol.js';
import type { Vector } from '../spaces/element.js';
import type { ElementLike, LinearSpace } from '../spaces/space.js';
import { type OneOf, type OperatorList, type ProductOf, readOperators } from './operator-list.js';
import { addBlocks, ProductSpaceOperator } from './product-space-operator.js';

/** A block operator with a single space, not a product of one, on one side. */
export abstract class Line<D extends LinearSpace, R extends LinearSpace, O> extends Operator<D, R> {
  /** The operators, in order. */
  readonly operators: readonly O[];
  /** The same blocks as a matrix. */
  readonly prodOp: ProductSpaceOperator;
  /** The number of operators. */
  readonly size: number;
  readonly #isColumn: boolean;

  protected constructor(given: readonly unknown[], isColumn: boolean) {
    const operators = readOperators(given);
    const prodOp = new ProductSpaceOperator(isColumn ? operators.map((op) => [op]) : [operators]);
    const [domain, range] = isColumn
      ? [operators[0].domain, prodOp.range]
      : [prodOp.domain, operators[0].range];
    super(domain as D, range as R, { [MADE_OF]: operators });
    this.operators = operators as readonly O[];
    this.prodOp = prodOp;
    this.size = operators.length;
    this.#isColumn = isColumn;
  }

  /** The adjoints, as a `ReductionOperator` for a `BroadcastOperator` and the other way round. */
  override get adjoint(): Line<R, D, AnyOperator> {
    return lineOf(
      this.prodOp.ops.data.map((op) => op.adjoint),
      !this.#isColumn,
    );
  }

  /** The same kind of operator, made of the derivatives. */
  override derivative(x: ElementLike): Line<D, R, AnyOperator> {
    if (this.isLinear) return super.derivative(x) as never;
    return lineOf(this.prodOp.derivative(this.#isColumn ? [x] : x).ops.data, this.#isColumn);
  }

  /** @internal */
  override [FUSED](x: Vector, out: Vector, mode: Mode, scale: number, base: Vector | null): void {
    if (this.#isColumn === isForward(mode))
      addBlocks(this.prodOp.ops, [x], out.parts(), mode, scale, base?.parts());
    else addBlocks(this.prodOp.ops, x.parts(), [out], mode, scale, base ? [base] : undefined);
  }

  /** @internal */
  override [OBSTACLE](mode: Mode): string | undefined {
    return isInverse(mode) ? super[OBSTACLE](mode) : this.prodOp[OBSTACLE](mode);
  }
}

/** Applies each operator to the same argument: `[op1(x), op2(x), …]`. */
export class BroadcastOperator<A extends OperatorList = Operator[]> extends Line<
  OneOf<A>['domain'],
  ProductOf<A, 'range'>,
  OneOf<A>
> {
  constructor(...operators: A) {
    super(operators, true);
  }
}

/** Applies each operator to its own part, and adds the results: `op1(x[0]) + op2(x[1]) + …`. */
export class ReductionOperator<A extends OperatorList = Operator[]> extends Line<
  ProductOf<A, 'domain'>,
  OneOf<A>['range'],
  OneOf<A>
> {
  constructor(...operators: A) {
    super(operators, false);
  }
}

function lineOf(operators: readonly AnyOperator[], isColumn: boolean): never {
  return new (isColumn ? BroadcastOperator : ReductionOperator)(operators as never) as never;
}
