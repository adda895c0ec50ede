import type { Vector } from '../spaces/element.js';
import type { ElementLike, LinearSpace } from '../spaces/space.js';
import { ADJOINT_TIMES, flip, INVERSE_TIMES, isForward, isInverse, type Mode, TIMES } from './mode.js';
import { type AnyOperator, Operator } from './operator.js';
import { addTo, FUSED, MADE_OF, OBSTACLE } from './protocol.js';

/** The adjoint, the inverse or both: another operator, applied in other modes. */
class Flipped extends Operator<LinearSpace, LinearSpace> {
  readonly #op: AnyOperator;
  readonly #by: Mode;

  constructor(op: AnyOperator, by: Mode) {
    const [domain, range] = isForward(by) ? [op.domain, op.range] : [op.range, op.domain];
    super(domain, range, { [MADE_OF]: [op] });
    this.#op = op;
    this.#by = by;
  }

  static of(op: AnyOperator, by: Mode): AnyOperator {
    if (!(op instanceof Flipped)) return new Flipped(op, by);
    const both = flip(op.#by, by);
    return both === TIMES ? op.#op : new Flipped(op.#op, both);
  }

  override derivative(x: ElementLike): AnyOperator {
    return this.isLinear ? super.derivative(x) : this.#op.derivative(this.apply(x)).inverse;
  }

  override norm(): number {
    return isInverse(this.#by) ? super.norm() : this.#op.norm();
  }

  override toString(): string {
    return `${this.#op}${this.#by === INVERSE_TIMES ? '' : '.adjoint'}${this.#by === ADJOINT_TIMES ? '' : '.inverse'}`;
  }

  override [FUSED](x: Vector, out: Vector, mode: Mode, scale: number, base: Vector | null): void {
    addTo(this.#op, x, out, flip(mode, this.#by), scale, base);
  }

  override [OBSTACLE](mode: Mode): string | undefined {
    return this.#op[OBSTACLE](flip(mode, this.#by));
  }
}

export const flipped: (op: AnyOperator, by: Mode) => AnyOperator = Flipped.of;
