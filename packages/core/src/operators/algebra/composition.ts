import type { Vector } from '../spaces/element.js';
import { borrow, release } from '../spaces/scratch.js';
import { type ElementLike, type LinearSpace, mismatch } from '../spaces/space.js';
import { isForward, type Mode } from './mode.js';
import { type AnyOperator, Operator } from './operator.js';
import { addTo, FUSED, firstObstacle, MADE_OF, OBSTACLE, run } from './protocol.js';

/** Operators applied one after another. */
class Composition extends Operator<LinearSpace, LinearSpace> {
  constructor(readonly steps: readonly AnyOperator[]) {
    super(steps[0].domain, steps[steps.length - 1].range, { [MADE_OF]: steps });
  }

  /** The chain rule: each step is differentiated where the steps before it have taken `x`. */
  override derivative(x: ElementLike): AnyOperator {
    if (this.isLinear) return super.derivative(x);
    const last = this.steps.findLastIndex((step) => !step.isLinear);
    let point: ElementLike = this.domain.unbox(this.domain.vector(x, 'x'));
    const derivatives = this.steps.map((step, at) => {
      const derivative = step.isLinear ? step : step.derivative(point);
      if (at < last) point = step.apply(point);
      return derivative;
    });
    return derivatives.reduce((first, second) => compositionOf(second, first));
  }

  override [FUSED](x: Vector, out: Vector, mode: Mode, scale: number, base: Vector | null): void {
    const steps = isForward(mode) ? this.steps : this.steps.toReversed();
    let current = x;
    for (const [at, step] of steps.entries()) {
      const next = at === steps.length - 1 ? out : borrow(isForward(mode) ? step.range : step.domain);
      if (next === out) addTo(step, current, out, mode, scale, base);
      else run(step, current, next, mode);
      if (current !== x) release(current);
      current = next;
    }
  }

  override [OBSTACLE](mode: Mode): string | undefined {
    return firstObstacle(this.steps, mode);
  }
}

/** Joins two lists of members, and opens only the longer, so that repeated doubling cannot fill memory. */
export function joined(
  first: AnyOperator,
  second: AnyOperator,
  membersOf: (op: AnyOperator) => readonly AnyOperator[],
): AnyOperator[] {
  const [left, right] = [membersOf(first), membersOf(second)];
  return left.length >= right.length ? [...left, second] : [first, ...right];
}

export function compositionOf(second: AnyOperator, first: AnyOperator): AnyOperator {
  if (!first.range.equals(second.domain))
    mismatch(
      'cannot compose: the operator applied first gives',
      first.range,
      'but the next takes',
      second.domain,
    );
  return new Composition(joined(first, second, (op) => (op instanceof Composition ? op.steps : [op])));
}
