/** Sums of functionals, and functionals of an operator's result. */
import { compositionOf, joined } from '../algebra/composition.js';
import { ADJOINT_TIMES, TIMES } from '../algebra/mode.js';
import { type AnyOperator, derivativeAt, readMap } from '../algebra/operator.js';
import { KERNEL, MADE_OF, run } from '../algebra/protocol.js';
import { sharedSpace, sumOf, widened } from '../algebra/sum.js';
import type { Vector } from '../spaces/element.js';
import { reals } from '../spaces/field.js';
import { type LinearSpace, mismatch } from '../spaces/space.js';
import { type AnyFunctional, Functional } from './functional.js';
import { KernelMap } from './maps.js';

/** The gradient of `op`, or of `outer` after it: the derivative's adjoint, applied to the outer slope. */
function chainedGradient(op: AnyOperator, outer?: AnyOperator): AnyOperator {
  return new KernelMap(op.domain, 'Gradient', (x, out) => {
    const slope = op.range.vector(outer?.apply(op.apply(x)) ?? 1, 'the gradient');
    run(derivativeAt(op, x), slope, out, ADJOINT_TIMES);
  });
}

/** An operator to the reals, and a way to its gradient. */
class Combined extends Functional<LinearSpace> {
  readonly #gradient: () => AnyOperator;

  constructor(
    readonly op: AnyOperator,
    gradient: () => AnyOperator,
    gradLipschitz: number,
    /** The functionals that this is the sum of, if it is one. */
    readonly terms?: readonly AnyOperator[],
  ) {
    super(op.domain, { gradLipschitz, [MADE_OF]: [op] });
    this.#gradient = gradient;
  }

  override get gradient(): AnyOperator {
    return this.#gradient();
  }

  override toString(): string {
    return this.op.toString();
  }

  override [KERNEL](x: Vector, out: Vector): void {
    run(this.op, x, out, TIMES);
  }
}

const gradientOf = (op: AnyOperator): AnyOperator =>
  op instanceof Functional ? readMap(op.gradient, 'the gradient', op.domain) : chainedGradient(op);
const lipschitzOf = (op: AnyOperator): number =>
  op instanceof Functional ? op.gradLipschitz : op.isLinear ? 0 : Number.NaN;
const bare = (op: AnyOperator): AnyOperator => (op instanceof Combined ? op.op : op);

export function functionalSum(f: AnyFunctional, other: AnyOperator): AnyFunctional {
  if (other.range !== reals) mismatch('cannot add: one range is', reals, 'and the other is', other.range);
  const domain = sharedSpace(f.domain, other.domain, 'domain');
  const [a, b] = [widened(f, domain), widened(other, domain)];
  const terms = joined(a, b, (op) => (op instanceof Combined && op.terms ? op.terms : [op]));
  const gradient = (): AnyOperator => terms.map(gradientOf).reduce(sumOf);
  return new Combined(sumOf(bare(a), bare(b)), gradient, lipschitzOf(a) + lipschitzOf(b), terms);
}

export function functionalComposition(f: AnyFunctional, op: AnyOperator): AnyFunctional {
  const gradient = (): AnyOperator =>
    op.isLinear ? op.adjoint.compose(gradientOf(f)).compose(op) : chainedGradient(op, gradientOf(f));
  return new Combined(compositionOf(f, op), gradient, Number.NaN);
}
