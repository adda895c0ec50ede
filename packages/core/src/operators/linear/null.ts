import { type Mode, WITH_ADJOINT } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { addNothing, FUSED } from '../algebra/protocol.js';
import type { Vector } from '../spaces/element.js';
import type { LinearSpace, Space } from '../spaces/space.js';

/** Gives zero, whatever its argument. */
export class NullOperator<D extends LinearSpace = Space, R extends LinearSpace = D> extends LinearOperator<
  D,
  R
> {
  /** The range is the domain by default. */
  constructor(domain: D, range?: R) {
    super(domain, range ?? (domain as LinearSpace as R), { capability: WITH_ADJOINT });
  }

  /** @internal */
  override [FUSED](_x: Vector, out: Vector, _mode: Mode, _scale: number, base: Vector | null): void {
    addNothing(out, base);
  }
}
