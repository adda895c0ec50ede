import { fail, show } from '../../errors.js';
import { TIMES } from '../algebra/mode.js';
import type { AnyOperator } from '../algebra/operator.js';
import { addTo, KERNEL, MADE_OF } from '../algebra/protocol.js';
import { diagonalOf } from '../blocks/diagonal.js';
import type { OneOf, ProductOf } from '../blocks/operator-list.js';
import type { Vector } from '../spaces/element.js';
import { ProductSpace, repeated } from '../spaces/product-space.js';
import { type AnyFunctional, Functional, readFunctional } from './functional.js';

type FunctionalList = readonly AnyFunctional[] | readonly [AnyFunctional, number];

/** `f1(x[0]) + f2(x[1]) + …`, on the product of the domains. It also takes one functional and a count. */
export class SeparableSum<A extends FunctionalList = Functional[]> extends Functional<
  ProductOf<A, 'domain'>
> {
  /** The functionals, in order. */
  readonly functionals: readonly OneOf<A>[];
  readonly #terms: readonly AnyFunctional[];

  constructor(...functionals: A) {
    const terms = repeated(functionals, 'functionals').map((f, at) =>
      readFunctional(f, `functionals[${at}]`),
    );
    if (terms.length === 0) fail('RANGE', 'a separable sum needs at least one functional');
    const gradLipschitz = terms.reduce((most, f) => Math.max(most, f.gradLipschitz), 0);
    super(new ProductSpace(terms.map((f) => f.domain)) as never, { gradLipschitz, [MADE_OF]: terms });
    this.#terms = Object.freeze(terms);
    this.functionals = terms as never;
  }

  override get gradient(): Functional<ProductOf<A, 'domain'>>['gradient'] {
    return this.#diagonal((f) => f.gradient);
  }

  /** The separable sum of the conjugates. */
  override get convexConj(): Functional<ProductOf<A, 'domain'>> {
    return new SeparableSum(this.#terms.map((f) => f.convexConj) as never) as never;
  }

  /** `sigma` is one step for all the functionals, or a list of one for each. */
  override proximal(sigma: number | readonly number[]): Functional<ProductOf<A, 'domain'>>['gradient'] {
    if (Array.isArray(sigma) && sigma.length !== this.#terms.length)
      fail(
        'SHAPE',
        `sigma must have a step for each of the ${this.#terms.length} functionals, but is ${show(sigma)}`,
      );
    return this.#diagonal((f, at) => f.proximal(Array.isArray(sigma) ? sigma[at] : sigma));
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector): void {
    const parts = x.parts();
    for (const [at, f] of this.#terms.entries()) addTo(f, parts[at], out, TIMES, 1, at === 0 ? null : out);
  }

  #diagonal(operatorOf: (f: AnyFunctional, at: number) => AnyOperator): never {
    return diagonalOf(this.#terms.map(operatorOf), this.domain, this.domain);
  }
}
