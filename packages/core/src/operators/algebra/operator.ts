import { INSPECT } from '../../arrays/display.js';
import type { NDArray } from '../../arrays/ndarray.js';
import type { Complex } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { flag, integer, readOptions } from '../../options.js';
import { combine, overlap } from '../spaces/arithmetic.js';
import { readOut, type Vector } from '../spaces/element.js';
import { Field } from '../spaces/field.js';
import { borrow, release } from '../spaces/scratch.js';
import {
  type ElementLike,
  type ElementOf,
  type LinearSpace,
  mismatch,
  readSpace,
  type Space,
} from '../spaces/space.js';
import { compositionOf, flipped, scaled, sumOf } from './combinations.js';
import {
  ADJOINT_INVERSE_TIMES,
  ADJOINT_TIMES,
  ALL_MODES,
  INVERSE_TIMES,
  isAdjoint,
  isForward,
  MODES,
  type Mode,
  nameOf,
  readMode,
  TIMES,
} from './mode.js';
import { operatorNorm } from './norm.js';
import {
  COMPUTE,
  FUSED,
  IN_PLACE,
  KERNEL,
  MADE_OF,
  OBSTACLE,
  requireMode,
  run,
  TRAITS,
  type Traits,
} from './protocol.js';
import { matrixOf } from './to-matrix.js';

/** Applying an operator recurses through those that it is made of. Long sums and chains are one level. */
const MAX_NESTING = 256;

/** An operator between any two spaces. */
export type AnyOperator = Operator<LinearSpace, LinearSpace>;

/** What a subclass tells `super`. */
export interface OperatorOptions {
  /** The modes that `compute` handles, joined with `|`. `Mode.TIMES` by default. */
  capability?: number;
  /** Whether a linear operator on complex spaces lets only real factors through, as conjugation does. */
  realLinear?: boolean;
  /** @internal */
  [MADE_OF]?: readonly AnyOperator[];
}

/** The options of `apply`. */
export interface ApplyOptions<S extends LinearSpace, M extends Mode = Mode> {
  /** The element to write the result to. It may be `x`. */
  out?: ElementOf<S>;
  /** `Mode.TIMES` by default. */
  mode?: M;
}

/** A map from the space `D` to the space `R`. Subclass it and write `compute` to make a nonlinear one. */
export abstract class Operator<D extends LinearSpace = Space, R extends LinearSpace = Space> {
  /** The space of the arguments. */
  readonly domain: D;
  /** The space of the results. */
  readonly range: R;
  /** Whether the operator is linear, at least for real factors. */
  readonly isLinear: boolean;
  /** Whether the results are scalars. */
  readonly isFunctional: boolean;
  /** @internal */
  readonly [TRAITS]: Traits;
  readonly #capability: number;
  #adjoint: AnyOperator | undefined;
  #inverse: AnyOperator | undefined;

  constructor(domain: D, range: R, options?: OperatorOptions) {
    const { capability, realLinear, [MADE_OF]: parts } = readOptions(options, ['capability', 'realLinear']);
    this.domain = readSpace(domain, 'domain');
    this.range = readSpace(range, 'range');
    this.isLinear = parts?.every((part) => part.isLinear) ?? false;
    this.isFunctional = range instanceof Field;
    this.#capability = integer(capability ?? TIMES, 'capability', 1, ALL_MODES);
    const traits = (parts ?? []).map((part) => part[TRAITS]);
    this[TRAITS] = {
      realLinear:
        flag(realLinear, 'realLinear') ||
        domain.isComplex !== range.isComplex ||
        traits.some((part) => part.realLinear),
      isCustom: this.compute !== Operator.prototype.compute,
      depth: traits.reduce((most, part) => Math.max(most, part.depth + 1), 0),
    };
    if (this[TRAITS].depth > MAX_NESTING) fail('LIMIT', `operators nest at most ${MAX_NESTING} levels deep`);
  }

  /** The modes in which it can be applied, joined with `|`. */
  get capability(): number {
    return MODES.reduce((all, mode) => (this[OBSTACLE](mode) === undefined ? all | mode : all), 0);
  }

  /** The adjoint in the spaces' own inner products. Nothing is computed until it is applied. */
  get adjoint(): Operator<R, D> {
    if (!this.isLinear) requireMode(this, ADJOINT_TIMES);
    this.#adjoint ??= flipped(this, ADJOINT_TIMES);
    return this.#adjoint as never;
  }

  /** The inverse. Nothing is computed until it is applied. */
  get inverse(): Operator<R, D> {
    if (!this.isLinear) requireMode(this, INVERSE_TIMES);
    this.#inverse ??= flipped(this, INVERSE_TIMES);
    return this.#inverse as never;
  }

  /** The result for `x`, which may have any form. In the adjoint and inverse modes, `x` is in the range. */
  apply(x: ElementLike, options?: ApplyOptions<R, 1 | 8>): ElementOf<R>;
  apply(x: ElementLike, options: ApplyOptions<D, 2 | 4>): ElementOf<D>;
  apply(x: ElementLike, options: ApplyOptions<LinearSpace>): ElementOf<D> | ElementOf<R>;
  apply(x: ElementLike, options?: ApplyOptions<LinearSpace>): unknown {
    const { out, mode: given } = readOptions(options, ['out', 'mode']);
    const mode = readMode(given ?? TIMES);
    requireMode(this, mode);
    const [from, to] = isForward(mode) ? [this.domain, this.range] : [this.range, this.domain];
    const source = from.vector(x, 'x');
    const target = out === undefined ? to.blank() : readOut(out, to);
    const result = out !== undefined && overlap(source, target) ? borrow(to) : target;
    run(this, source, result, mode);
    if (result !== target) {
      combine(target, 1, result);
      release(result);
    }
    return to.unbox(target);
  }

  /** `apply` in the mode `TIMES`. */
  times(x: ElementLike, options?: { out?: ElementOf<R> }): ElementOf<R> {
    return this.apply(x, readOptions(options, ['out']));
  }

  /** `apply` in the mode `ADJOINT_TIMES`. */
  adjointTimes(x: ElementLike, options?: { out?: ElementOf<D> }): ElementOf<D> {
    return this.apply(x, { ...readOptions(options, ['out']), mode: ADJOINT_TIMES });
  }

  /** `apply` in the mode `INVERSE_TIMES`. */
  inverseTimes(x: ElementLike, options?: { out?: ElementOf<D> }): ElementOf<D> {
    return this.apply(x, { ...readOptions(options, ['out']), mode: INVERSE_TIMES });
  }

  /** `apply` in the mode `ADJOINT_INVERSE_TIMES`. */
  adjointInverseTimes(x: ElementLike, options?: { out?: ElementOf<R> }): ElementOf<R> {
    return this.apply(x, { ...readOptions(options, ['out']), mode: ADJOINT_INVERSE_TIMES });
  }

  /** The same as `adjointInverseTimes`. */
  inverseAdjointTimes(x: ElementLike, options?: { out?: ElementOf<R> }): ElementOf<R> {
    return this.adjointInverseTimes(x, options);
  }

  /** The linear operator that is closest to this one at `x`. A nonlinear subclass overrides it. */
  derivative(x: ElementLike): Operator<D, R> {
    this.domain.vector(x, 'x');
    return this.isLinear ? this : fail('UNSUPPORTED', `${this} does not define derivative(x)`);
  }

  /** The largest singular value, found by iteration. The operator must be linear, with an adjoint. */
  norm(): number {
    return operatorNorm(this);
  }

  /** The operator whose results are `a` times those of this one. */
  scale(a: number | Complex): Operator<D, R> {
    return scaled(this, a) as never;
  }

  /** The operator whose results are the sums of both. Spaces with named parts are merged if they differ. */
  add(op: AnyOperator): Operator<D, R> {
    return sumOf(this, readOperator(op, 'op')) as never;
  }

  /** The operator that applies `op` first, and then this one. */
  compose<From extends LinearSpace>(op: Operator<From, LinearSpace>): Operator<From, R> {
    return compositionOf(this, readOperator(op, 'op')) as never;
  }

  /** The dense matrix of a linear operator, with a column for each value of the domain. */
  toMatrix(): NDArray<R['dtype'], 2> {
    return matrixOf(this) as never;
  }

  /** The class and the two spaces. */
  toString(): string {
    return `${this.constructor.name || 'Operator'}(${this.domain} → ${this.range})`;
  }

  /**
   * What a subclass does: writes the result for `x` to `out`, which starts as zero and never overlaps `x`, or
   * returns it in any form. It must not change `x`, nor keep either. Scalars come and go as plain values.
   */
  protected compute(x: ElementOf<D> | ElementOf<R>, out: ElementOf<D> | ElementOf<R>, mode: Mode): unknown {
    const [from, to] = isForward(mode) ? [this.domain, this.range] : [this.range, this.domain];
    const result = to.vector(out, 'out');
    this[KERNEL](from.vector(x, 'x'), result, mode);
    return to.unbox(result);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  [COMPUTE](x: Vector, out: Vector, mode: Mode): void {
    const { space, data } = out;
    data.fill(0);
    const result = this.compute(x.space.unbox(x) as never, space.unbox(out) as never, mode);
    if (result === undefined && space instanceof Field)
      fail('TYPE', `the compute method of ${this} must return a scalar, but returned nothing`);
    const written = space.vector(result ?? out, `the result of ${this.constructor.name}.compute`);
    if (written.data !== data) data.set(written.data);
  }

  /** @internal */
  [KERNEL](x: Vector, out: Vector, mode: Mode): void {
    if (this[FUSED]) this[FUSED](x, out, mode, 1, null);
    else fail('UNSUPPORTED', `${this} does not define the method compute(x, out, mode)`);
  }

  /** @internal */
  [FUSED]?(x: Vector, out: Vector, mode: Mode, scale: number, base: Vector | null): void;

  /** @internal */
  [IN_PLACE]?(x: Vector): void;

  /** @internal */
  [OBSTACLE](mode: Mode): string | undefined {
    if (isAdjoint(mode) && !this.isLinear)
      return `${this} is not linear, so it has no adjoint; its derivative(x) has`;
    return this.#capability & mode ? undefined : `${this} lacks the mode ${nameOf(mode)}`;
  }
}

/** A linear map. Subclass it and write `compute` for each mode of your `capability`. */
export abstract class LinearOperator<
  D extends LinearSpace = Space,
  R extends LinearSpace = Space,
> extends Operator<D, R> {
  /** Always true. */
  declare readonly isLinear: true;

  constructor(domain: D, range: R, options?: OperatorOptions) {
    super(domain, range, { [MADE_OF]: [], ...readOptions(options, ['capability', 'realLinear']) });
  }

  /** Sums, compositions and blocks are instances when all that they are made of is linear. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: subclasses inherit this method, and keep the usual test
    const [isBase, isInstance] = [this === LinearOperator, super[Symbol.hasInstance](value)];
    return isInstance || (isBase && value instanceof Operator && value.isLinear);
  }
}

export function readOperator(value: unknown, name: string): AnyOperator {
  if (value instanceof Operator) return value;
  return fail('TYPE', `${name} must be an operator, but is ${show(value)}`);
}

/** What a subclass gave as a derivative, gradient or proximal, which must map between these spaces. */
export function readMap(value: unknown, name: string, domain: LinearSpace, range = domain): AnyOperator {
  const op = readOperator(value, name);
  if (!op.domain.equals(domain)) mismatch(`${name} takes`, op.domain, 'but must take', domain);
  if (!op.range.equals(range)) mismatch(`${name} gives`, op.range, 'but must give', range);
  requireMode(op, TIMES);
  return op;
}

/** The derivative at a vector, for use in the adjoint mode. */
export function derivativeAt(op: AnyOperator, x: Vector): AnyOperator {
  const derivative = op.isLinear
    ? op
    : readMap(op.derivative(x.space.unbox(x)), 'the derivative', op.domain, op.range);
  requireMode(derivative, ADJOINT_TIMES);
  return derivative;
}
