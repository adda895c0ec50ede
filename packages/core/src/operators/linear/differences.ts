/** The gradient and the divergence, by finite differences. */
import { lanesOf } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { native } from '../../native.js';
import { oneOf, readOptions } from '../../options.js';
import { isAdjoint, type Mode, WITH_ADJOINT } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { FUSED, inTwoPasses } from '../algebra/protocol.js';
import type { Vector } from '../spaces/element.js';
import { ProductSpace } from '../spaces/product-space.js';
import { readTensorSpace, rn, type TensorSpace } from '../spaces/tensor-space.js';
import { asAdjoint } from './coordinates.js';

/** In the order of `Method` in Rust. */
const METHODS = ['forward', 'backward', 'central'] as const;
/** The position of each in Rust's `Padding`, and the fewest cells that it needs. */
const PADDINGS = {
  constant: { code: 0, least: 1 },
  symmetric: { code: 1, least: 1 },
  order0: { code: 1, least: 1 },
  periodic: { code: 2, least: 1 },
  order1: { code: 3, least: 2 },
  order2: { code: 4, least: 3 },
};

/** The options of `Gradient` and `Divergence`. */
export interface DifferenceOptions {
  /** Which neighbours are subtracted. `'forward'` by default. */
  method?: 'forward' | 'backward' | 'central';
  /**
   * What lies beyond the edge: zero (`'constant'`, the default), the edge value (`'symmetric'`, `'order0'`),
   * the other end (`'periodic'`), or a line or parabola through the last values (`'order1'`, `'order2'`).
   */
  padMode?: 'constant' | 'symmetric' | 'periodic' | 'order0' | 'order1' | 'order2';
}

function readDifferences(
  space: TensorSpace,
  options: DifferenceOptions | undefined,
): Required<DifferenceOptions> {
  const given = readOptions(options, ['method', 'padMode']);
  const padMode = oneOf(given.padMode, 'padMode', Object.keys(PADDINGS) as (keyof typeof PADDINGS)[]);
  const { least } = PADDINGS[padMode];
  if (space.ndim === 0) fail('SHAPE', `${space} has no axis to take differences along`);
  for (const [axis, length] of space.shape.entries()) {
    if (length < least && space.size > 0)
      fail(
        'SHAPE',
        `padMode ${show(padMode)} needs ${least} cells, but axis ${axis} of ${space} has ${length}`,
      );
    if (!(space.steps[axis] > 0)) fail('RANGE', `axis ${axis} of ${space} has no extent to divide by`);
  }
  return { method: oneOf(given.method, 'method', METHODS), padMode };
}

type Fused = (x: Vector, out: Vector, mode: Mode, scale: number, base: Vector | null) => void;

/** The kernel of an operator that sums over the axes if it `gathers`, and whose adjoint then does not. */
function differences(
  space: TensorSpace,
  { method, padMode }: Required<DifferenceOptions>,
  gathers: boolean,
): Fused {
  const [direct, transpose] = [false, true].map((transposed) => ({
    shape: [...space.shape],
    lanes: lanesOf(space.dtype),
    scales: space.steps.map((step) => 1 / step),
    method: METHODS.indexOf(method),
    padding: PADDINGS[padMode].code,
    transposed,
    gathers: gathers !== transposed,
  }));
  return (x, out, mode, scale, base) => {
    if (isAdjoint(mode) && typeof space.weights !== 'number') {
      inTwoPasses(out, scale, base, (result) =>
        asAdjoint(x, result, (from, to) =>
          native.addDifferences(transpose, to.data, from.data, 1, null, false),
        ),
      );
      return;
    }
    const [plan, accumulates] = [isAdjoint(mode) ? transpose : direct, base?.data === out.data];
    native.addDifferences(plan, out.data, x.data, scale, accumulates ? null : base?.data, accumulates);
  };
}

/** With equal weights the axes act independently, so the squared norms of their own differences add up. */
function normByAxis(space: TensorSpace, { method, padMode }: DifferenceOptions): number | undefined {
  if (space.ndim === 1 || space.size === 0 || typeof space.weights !== 'number') return undefined;
  const norms = space.shape.map((length) => new Gradient(rn(length), { method, padMode }).norm());
  return Math.hypot(...norms.map((norm, axis) => norm / space.steps[axis]));
}

/** The differences along each axis, divided by the cell sides, or by 1 on a space without cells. */
export class Gradient<S extends TensorSpace = TensorSpace> extends LinearOperator<S, ProductSpace<S>> {
  /** Which neighbours are subtracted. */
  readonly method: Required<DifferenceOptions>['method'];
  /** What lies beyond the edge. */
  readonly padMode: Required<DifferenceOptions>['padMode'];
  /** @internal */
  override readonly [FUSED]: Fused;

  constructor(space: S, options?: DifferenceOptions) {
    const chosen = readDifferences(readTensorSpace(space, 'space'), options);
    super(space, new ProductSpace<S>(space, space.ndim), { capability: WITH_ADJOINT });
    ({ method: this.method, padMode: this.padMode } = chosen);
    this[FUSED] = differences(space, chosen, false);
  }

  override norm(): number {
    return normByAxis(this.domain, this) ?? super.norm();
  }
}

/** The sum of each part's differences along its own axis. */
export class Divergence<S extends TensorSpace = TensorSpace> extends LinearOperator<ProductSpace<S>, S> {
  /** Which neighbours are subtracted. */
  readonly method: Required<DifferenceOptions>['method'];
  /** What lies beyond the edge. */
  readonly padMode: Required<DifferenceOptions>['padMode'];
  /** @internal */
  override readonly [FUSED]: Fused;

  /** `space` is the range, or the domain: the product that has the range once for each axis. */
  constructor(space: S | ProductSpace<S, unknown>, options?: DifferenceOptions) {
    const range = readTensorSpace(space instanceof ProductSpace ? space.spaces[0] : space, 'space');
    const chosen = readDifferences(range, options);
    const domain = space instanceof ProductSpace ? space : new ProductSpace<S>(range, range.ndim);
    if (!domain.isPower || domain.length !== range.ndim)
      fail('SHAPE', `space must have ${range} once for each of its ${range.ndim} axes, but is ${space}`);
    super(domain as ProductSpace<S>, range, { capability: WITH_ADJOINT });
    ({ method: this.method, padMode: this.padMode } = chosen);
    this[FUSED] = differences(range, chosen, true);
  }

  override norm(): number {
    return normByAxis(this.range, this) ?? super.norm();
  }
}
