import { PartialExtractor } from '../named/partial-extractor.js';
import type { Vector } from '../spaces/element.js';
import { ProductSpace } from '../spaces/product-space.js';
import { type ElementLike, type LinearSpace, mismatch } from '../spaces/space.js';
import { compositionOf, joined } from './composition.js';
import { isInverse, type Mode } from './mode.js';
import { type AnyOperator, Operator } from './operator.js';
import { addTo, FUSED, firstObstacle, MADE_OF, OBSTACLE } from './protocol.js';

/** Operators whose results are added. */
class Sum extends Operator<LinearSpace, LinearSpace> {
  constructor(readonly terms: readonly AnyOperator[]) {
    super(terms[0].domain, terms[0].range, { [MADE_OF]: terms });
  }

  override derivative(x: ElementLike): AnyOperator {
    if (this.isLinear) return super.derivative(x);
    const point = this.domain.unbox(this.domain.vector(x, 'x'));
    return this.terms.map((term) => term.derivative(point)).reduce(sumOf);
  }

  override [FUSED](x: Vector, out: Vector, mode: Mode, scale: number, base: Vector | null): void {
    for (const [at, term] of this.terms.entries()) addTo(term, x, out, mode, scale, at === 0 ? base : out);
  }

  override [OBSTACLE](mode: Mode): string | undefined {
    if (isInverse(mode))
      return `${this} has no inverse; conjugateGradient and leastSquares can solve with it`;
    return firstObstacle(this.terms, mode);
  }
}

/** The space that two operators share: one that both have, or the union of their named parts. */
export function sharedSpace(a: LinearSpace, b: LinearSpace, side: string): LinearSpace {
  if (a.equals(b)) return a;
  if (a instanceof ProductSpace && b instanceof ProductSpace && a.names && b.names) {
    const agree = a.names.every((name) => !b.names?.includes(name) || a.part(name).equals(b.part(name)));
    if (agree) return new ProductSpace({ ...a.gathered([...a.spaces]), ...b.gathered([...b.spaces]) });
  }
  return mismatch(`cannot add: one ${side} is`, a, 'and the other is', b);
}

/** An operator on a space that has its named parts and more. */
export function widened<O extends AnyOperator>(op: O, domain: LinearSpace): O {
  return op.domain.equals(domain) ? op : (op.compose(new PartialExtractor(domain, op.domain)) as never);
}

export function sumOf(a: AnyOperator, b: AnyOperator): AnyOperator {
  const [domain, range] = [sharedSpace(a.domain, b.domain, 'domain'), sharedSpace(a.range, b.range, 'range')];
  const [first, second] = [widened(a, domain), widened(b, domain)].map((op) =>
    op.range.equals(range) ? op : compositionOf(new PartialExtractor(range, op.range).adjoint, op),
  );
  return new Sum(joined(first, second, (op) => (op instanceof Sum ? op.terms : [op])));
}
