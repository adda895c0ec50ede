import type { Complex } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { finite, readOptions } from '../../options.js';
import { type AnyOperator, Operator, type OperatorOptions, readOperator } from '../algebra/operator.js';
import { MADE_OF } from '../algebra/protocol.js';
import { Realizer } from '../linear/complex.js';
import { VdotOperator } from '../linear/vdot.js';
import { realInner } from '../spaces/arithmetic.js';
import { type Field, reals } from '../spaces/field.js';
import { readFactor } from '../spaces/scalars.js';
import { type ElementLike, LinearSpace, type Space } from '../spaces/space.js';
import { conjugateByMoreau, functionalComposition, functionalSum, transformed } from './calculus.js';

/** A functional on any space. */
export type AnyFunctional = Functional<LinearSpace>;

/** What a subclass of `Functional` tells `super`. */
export interface FunctionalOptions extends Pick<OperatorOptions, 'capability'> {
  /** A Lipschitz constant of the gradient, if one is known. */
  gradLipschitz?: number;
  /** @internal */
  [MADE_OF]?: readonly AnyOperator[];
}

/**
 * A map to the real numbers, which may be infinite. A subclass returns its value from `compute`, and overrides
 * those of `gradient`, `proximal` and `convexConj` that it has. All are in the domain's own inner product.
 */
export abstract class Functional<D extends LinearSpace = Space> extends Operator<D, Field<'float64'>> {
  /** A Lipschitz constant of the gradient, or NaN if none is known. */
  readonly gradLipschitz: number;

  /** The range is always `reals`, and may be left out. */
  constructor(domain: D, options?: FunctionalOptions);
  constructor(domain: D, range: Field<'float64'>, options?: FunctionalOptions);
  constructor(domain: D, second?: LinearSpace | FunctionalOptions, third?: FunctionalOptions) {
    if (second instanceof LinearSpace && second !== reals)
      fail('TYPE', `the range of a functional is reals, not ${second}`);
    const given = second instanceof LinearSpace ? third : (second ?? third);
    const { gradLipschitz = Number.NaN, ...options } = readOptions(given, ['capability', 'gradLipschitz']);
    if (typeof gradLipschitz !== 'number')
      fail('TYPE', `gradLipschitz must be a number, but is ${show(gradLipschitz)}`);
    if (gradLipschitz < 0) fail('RANGE', `gradLipschitz cannot be negative, but is ${gradLipschitz}`);
    super(domain, reals, options);
    this.gradLipschitz = gradLipschitz;
  }

  /** The operator that gives the gradient at each point. */
  get gradient(): Operator<D, D> {
    return fail('UNSUPPORTED', `${this} has no gradient`);
  }

  /** The functional `y ↦ sup(<x, y> - f(x))`. Unless a subclass knows more, only its proximal is available. */
  get convexConj(): Functional<D> {
    return conjugateByMoreau(this) as never;
  }

  /** The operator that takes `x` to the minimiser of `f(p) + |p - x|² / (2 sigma)`. */
  proximal(sigma: number): Operator<D, D> {
    return fail('UNSUPPORTED', `${this} has no proximal for the step ${show(sigma)} or any other`);
  }

  /** The inner product with the gradient at `x`; on a complex space, its real part. */
  override derivative(x: ElementLike): Operator<D, Field<'float64'>> {
    const slope: AnyOperator = new VdotOperator(this.domain.vector(this.gradient.apply(x), 'the gradient'));
    return (this.domain.isComplex ? new Realizer(slope.range).compose(slope) : slope) as never;
  }

  /** `x ↦ f(x - shift)`. */
  translated(shift: ElementLike): Functional<D> {
    return transformed(this, { shift: this.domain.copyOf(shift, 'shift') }) as never;
  }

  /** `x ↦ f(x) - f(point) - <subgradient, x - point>`. The subgradient is the gradient at `point` by default. */
  bregman(point: ElementLike, subgradient?: ElementLike): Functional<D> {
    const at = this.domain.vector(point, 'point');
    const slope = this.domain.vector(subgradient ?? this.gradient.apply(at), 'subgradient');
    const value = this.apply(at);
    if (!Number.isFinite(value)) fail('RANGE', `${this} must be finite at point, but is ${value}`);
    return transformed(this, {
      slope: slope.scale(-1),
      constant: realInner(at, slope) - value,
    }) as never;
  }

  /** `x ↦ a f(x)`. With a negative `a` there is no proximal or conjugate. */
  override scale(a: number | Complex): Functional<D> {
    return transformed(this, { outer: readFactor(a, 'a', reals) as number }) as never;
  }

  /** The sum with a number, which keeps the proximal and conjugate, or with a functional, which keeps the gradient. */
  override add(other: AnyOperator | number): Functional<D> {
    if (typeof other === 'number') return transformed(this, { constant: finite(other, 'other') }) as never;
    return functionalSum(this, readOperator(other, 'other')) as never;
  }

  /** `x ↦ f(op(x))`, whose gradient follows by the chain rule. */
  override compose<From extends LinearSpace>(op: Operator<From, LinearSpace>): Functional<From> {
    return functionalComposition(this, readOperator(op, 'op')) as never;
  }
}

export function readFunctional(value: unknown, name: string): AnyFunctional {
  if (value instanceof Functional) return value;
  return fail('TYPE', `${name} must be a functional, but is ${show(value)}`);
}
