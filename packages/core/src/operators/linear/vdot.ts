import { isAdjoint, type Mode, WITH_ADJOINT } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { KERNEL } from '../algebra/protocol.js';
import { combine, inner, norm } from '../spaces/arithmetic.js';
import { readElement, type SpaceElement, type Vector } from '../spaces/element.js';
import { complexes, type Field, reals } from '../spaces/field.js';
import { type Factor, im, re } from '../spaces/scalars.js';
import type { LinearSpace, Space } from '../spaces/space.js';

type FieldOf<D> = Field<D extends 'complex128' ? D : 'float64'>;

/** The scalar `x.inner(f)`. The adjoint scales `f`. */
export class VdotOperator<S extends LinearSpace = Space> extends LinearOperator<S, FieldOf<S['dtype']>> {
  readonly #f: Vector;

  constructor(f: SpaceElement<S>) {
    const copy = readElement(f, 'f');
    super(copy.space as S, (copy.space.isComplex ? complexes : reals) as never, { capability: WITH_ADJOINT });
    this.#f = copy;
  }

  override norm(): number {
    return norm(this.#f);
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector, mode: Mode): void {
    if (isAdjoint(mode)) {
      combine(out, x.space.plain(x) as Factor, this.#f);
      return;
    }
    const value = inner(x, this.#f);
    out.data[0] = re(value);
    if (out.space.isComplex) out.data[1] = im(value);
  }
}
