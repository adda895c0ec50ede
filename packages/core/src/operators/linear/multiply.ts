import { evaluate } from '../../elementwise/evaluate.js';
import { ALL_MODES, isAdjoint, isInverse, type Mode } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { KERNEL, OBSTACLE } from '../algebra/protocol.js';
import { valuesOf } from '../spaces/arithmetic.js';
import { readElement, type SpaceElement, type Vector } from '../spaces/element.js';
import type { LinearSpace, Space } from '../spaces/space.js';

function hasZero({ data, space }: Vector): boolean {
  if (!space.isComplex) return data.includes(0);
  for (let at = 0; at < data.length; at += 2) if (data[at] === 0 && data[at + 1] === 0) return true;
  return false;
}

/** Multiplies value by value with an element. It has an inverse unless that holds a 0. */
export class MultiplyOperator<S extends LinearSpace = Space> extends LinearOperator<S, S> {
  /** A copy of the element. */
  readonly multiplicand: SpaceElement<S>;
  #hasZero: boolean | undefined;

  constructor(element: SpaceElement<S>) {
    const copy = readElement(element, 'element') as SpaceElement<S>;
    super(copy.space, copy.space, { capability: ALL_MODES });
    this.multiplicand = copy;
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector, mode: Mode): void {
    const text = `x ${isInverse(mode) ? '/' : '*'} ${isAdjoint(mode) && x.space.isComplex ? 'conj(m)' : 'm'}`;
    evaluate(text, { x: valuesOf(x), m: valuesOf(this.multiplicand) }, { out: valuesOf(out) });
  }

  /** @internal */
  override [OBSTACLE](mode: Mode): string | undefined {
    if (!isInverse(mode)) return undefined;
    this.#hasZero ??= hasZero(this.multiplicand);
    return this.#hasZero ? `${this} has no inverse, since its element holds a 0` : undefined;
  }
}
