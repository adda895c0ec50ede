import { isRecord } from '../../options.js';
import type { Mode } from '../algebra/mode.js';
import { type AnyOperator, Operator } from '../algebra/operator.js';
import { firstObstacle, IN_PLACE, OBSTACLE, runInPlace } from '../algebra/protocol.js';
import type { Vector } from '../spaces/element.js';
import type { AnyProduct } from '../spaces/product-space.js';
import type { ElementLike } from '../spaces/space.js';
import { type DiagonalList, type OneOf, type ProductOf, readOperators } from './operator-list.js';
import { ProductSpaceOperator, SparseBlocks } from './product-space-operator.js';

/** Applies each operator to its own part: `[op1(x[0]), op2(x[1]), …]`. A last object gives `domain` and `range`. */
export class DiagonalOperator<A extends DiagonalList = Operator[]> extends ProductSpaceOperator<
  ProductOf<A, 'domain'>,
  ProductOf<A, 'range'>
> {
  /** The operators, in order. */
  readonly operators: readonly OneOf<A>[];
  /** The number of operators. */
  override readonly size: number;

  constructor(...given: A) {
    const last = given.at(-1);
    const options = isRecord(last) && !(last instanceof Operator) ? last : undefined;
    const operators = readOperators(options ? given.slice(0, -1) : given);
    const places = [...operators.keys()];
    super(
      new SparseBlocks([places.length, places.length], places, places, operators) as never,
      options as never,
    );
    this.operators = operators as never;
    this.size = operators.length;
  }

  /** The diagonal of the adjoints. */
  override get adjoint(): ProductSpaceOperator<ProductOf<A, 'range'>, ProductOf<A, 'domain'>> {
    return diagonalOf(
      this.ops.data.map((op) => op.adjoint),
      this.range,
      this.domain,
    );
  }

  /** The diagonal of the inverses. */
  override get inverse(): ProductSpaceOperator<ProductOf<A, 'range'>, ProductOf<A, 'domain'>> {
    return diagonalOf(
      this.ops.data.map((op) => op.inverse),
      this.range,
      this.domain,
    );
  }

  /** The diagonal of the derivatives, each at its own part of `x`. */
  override derivative(x: ElementLike): ProductSpaceOperator<ProductOf<A, 'domain'>, ProductOf<A, 'range'>> {
    const blocks = super.derivative(x);
    return this.isLinear ? blocks : diagonalOf(blocks.ops.data, this.domain, this.range);
  }

  /** @internal */
  override [IN_PLACE](x: Vector): void {
    for (const [at, part] of x.parts().entries()) runInPlace(this.ops.data[at], part);
  }

  /** @internal */
  override [OBSTACLE](mode: Mode): string | undefined {
    return firstObstacle(this.ops.data, mode);
  }
}

export function diagonalOf(operators: readonly AnyOperator[], domain: AnyProduct, range: AnyProduct): never {
  return new DiagonalOperator(operators as never, { domain, range }) as never;
}
