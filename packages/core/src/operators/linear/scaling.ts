import type { Complex } from '../../dtypes.js';
import { ALL_MODES, isAdjoint, isInverse, type Mode, WITH_ADJOINT } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { FUSED, IN_PLACE } from '../algebra/protocol.js';
import { combine } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { conjugate, im, re, readFactor, reciprocal } from '../spaces/scalars.js';
import { type LinearSpace, readSpace, type Space } from '../spaces/space.js';

/** Multiplies by a scalar. It has an inverse unless the scalar is 0. */
export class ScalingOperator<S extends LinearSpace = Space> extends LinearOperator<S, S> {
  /** The factor. */
  readonly scalar: number | Complex;

  constructor(space: S, a: number | Complex) {
    const scalar = readFactor(a, 'a', readSpace(space, 'space'));
    super(space, space, { capability: scalar === 0 ? WITH_ADJOINT : ALL_MODES });
    this.scalar = scalar;
  }

  override norm(): number {
    return Math.hypot(re(this.scalar), im(this.scalar));
  }

  /** @internal */
  override [IN_PLACE](x: Vector): void {
    combine(x, this.scalar, x);
  }

  /** @internal */
  override [FUSED](x: Vector, out: Vector, mode: Mode, scale: number, base: Vector | null): void {
    const direct = isInverse(mode) ? reciprocal(this.scalar) : this.scalar;
    const a = isAdjoint(mode) ? conjugate(direct) : direct;
    const factor = typeof a === 'number' ? scale * a : { re: scale * a.re, im: scale * a.im };
    if (base === null) combine(out, factor, x);
    else combine(out, 1, base, factor, x);
  }
}

/** Gives a copy of its argument. */
export class IdentityOperator<S extends LinearSpace = Space> extends ScalingOperator<S> {
  constructor(space: S) {
    super(space, 1);
  }
}
