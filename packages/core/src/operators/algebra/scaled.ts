import { ScalingOperator } from '../linear/scaling.js';
import type { Vector } from '../spaces/element.js';
import { readFactor } from '../spaces/scalars.js';
import type { LinearSpace } from '../spaces/space.js';
import { compositionOf } from './composition.js';
import { isInverse, type Mode } from './mode.js';
import { type AnyOperator, LinearOperator } from './operator.js';
import { addTo, FUSED, MADE_OF, OBSTACLE } from './protocol.js';

/** A linear operator times a real number, which passes through it and so needs no pass of its own. */
class Scaled extends LinearOperator<LinearSpace, LinearSpace> {
  readonly #op: AnyOperator;
  readonly #factor: number;

  constructor(op: AnyOperator, factor: number) {
    const [inner, both] = op instanceof Scaled ? [op.#op, op.#factor * factor] : [op, factor];
    super(op.domain, op.range, { [MADE_OF]: [inner] });
    this.#op = inner;
    this.#factor = both;
  }

  override norm(): number {
    return Math.abs(this.#factor) * this.#op.norm();
  }

  override toString(): string {
    return `${this.#op}.scale(${this.#factor})`;
  }

  override [FUSED](x: Vector, out: Vector, mode: Mode, scale: number, base: Vector | null): void {
    addTo(this.#op, x, out, mode, isInverse(mode) ? scale / this.#factor : scale * this.#factor, base);
  }

  override [OBSTACLE](mode: Mode): string | undefined {
    return isInverse(mode) && this.#factor === 0 ? `${this} has no inverse` : this.#op[OBSTACLE](mode);
  }
}

export function scaled(op: AnyOperator, a: unknown): AnyOperator {
  const factor = readFactor(a, 'a', op.range);
  if (op.isLinear && typeof factor === 'number') return new Scaled(op, factor);
  return compositionOf(new ScalingOperator(op.range, factor), op);
}
