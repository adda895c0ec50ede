/** The parts of complex values. These operators are linear for real factors only. */
import { evaluate } from '../../elementwise/evaluate.js';
import { ALL_MODES, isAdjoint, type Mode, WITH_ADJOINT } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { KERNEL } from '../algebra/protocol.js';
import { cast, laneOf, valuesOf } from '../spaces/arithmetic.js';
import type { DiscretizedSpace } from '../spaces/discretized.js';
import type { Vector } from '../spaces/element.js';
import type { Field } from '../spaces/field.js';
import { type LinearSpace, readSpace, type Space } from '../spaces/space.js';
import type { TensorSpace } from '../spaces/tensor-space.js';

/** The real space with the shape of `S`. */
type RealOf<S extends LinearSpace> = S['dtype'] extends 'float64' | 'float32'
  ? S
  : S extends DiscretizedSpace
    ? DiscretizedSpace<'float64', S['ndim']>
    : S extends TensorSpace
      ? TensorSpace<'float64', S['ndim']>
      : S extends Space
        ? Space<'float64'>
        : Field<'float64'>;

function realSpace<S extends LinearSpace>(space: S): RealOf<S> {
  return (readSpace(space, 'domain').isComplex ? space.as('float64') : space) as RealOf<S>;
}

/** The complex conjugate. It is its own adjoint and inverse. */
export class ConjugationOperator<S extends LinearSpace = Space> extends LinearOperator<S, S> {
  constructor(domain: S) {
    super(domain, domain, { capability: ALL_MODES, realLinear: true });
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector): void {
    evaluate('conj(x)', { x: valuesOf(x) }, { out: valuesOf(out) });
  }
}

/** The real part, in the real space of the same shape. The adjoint makes real values complex. */
export class Realizer<S extends LinearSpace = Space> extends LinearOperator<S, RealOf<S>> {
  constructor(domain: S) {
    super(domain, realSpace(domain), { capability: WITH_ADJOINT });
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector): void {
    cast(out, x);
  }
}

/** The imaginary part, in the real space of the same shape. The adjoint multiplies by `i`. */
export class Imaginizer<S extends LinearSpace = Space> extends LinearOperator<S, RealOf<S>> {
  constructor(domain: S) {
    super(domain, realSpace(domain), { capability: WITH_ADJOINT });
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector, mode: Mode): void {
    if (isAdjoint(mode) || !this.domain.isComplex) out.data.fill(0);
    if (!this.domain.isComplex) return;
    const [source, target] = isAdjoint(mode) ? [valuesOf(x), laneOf(out, 1)] : [laneOf(x, 1), valuesOf(out)];
    evaluate('x', { x: source }, { out: target });
  }
}
