/** Convex conjugates, as functionals made from their rules. */
import { fail } from '../../errors.js';
import { TIMES } from '../algebra/mode.js';
import { type AnyOperator, readMap } from '../algebra/operator.js';
import { addTo, KERNEL } from '../algebra/protocol.js';
import { combine } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { positive } from '../spaces/scalars.js';
import { borrow, release } from '../spaces/scratch.js';
import type { LinearSpace } from '../spaces/space.js';
import { type AnyFunctional, Functional } from './functional.js';
import { KernelMap } from './maps.js';

/** How to work out what a functional has. */
export interface Rules {
  value(x: Vector): number;
  gradient?(): AnyOperator;
  proximal(sigma: number): AnyOperator;
}

/** A functional with rules for itself and for its conjugate. */
export abstract class RuledFunctional<D extends LinearSpace> extends Functional<D> {
  readonly #own: Rules;
  readonly #conjugate: Rules | undefined;

  /** @internal */
  protected constructor(space: D, [own, conjugate]: readonly [Rules, Rules?], gradLipschitz?: number) {
    super(space, { gradLipschitz });
    this.#own = own;
    this.#conjugate = conjugate;
  }

  override get gradient(): Functional<D>['gradient'] {
    return (this.#own.gradient?.() as never) ?? super.gradient;
  }

  override get convexConj(): Functional<D> {
    return this.#conjugate ? (new Conjugate(this, this.#conjugate) as never) : super.convexConj;
  }

  override proximal(sigma: number): Functional<D>['gradient'] {
    return this.#own.proximal(positive(sigma, 'sigma')) as never;
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector): void {
    out.data[0] = this.#own.value(x);
  }
}

class Conjugate extends RuledFunctional<LinearSpace> {
  readonly #primal: AnyFunctional;

  constructor(primal: AnyFunctional, rules: Rules) {
    super(primal.domain, [rules]);
    this.#primal = primal;
  }

  override get convexConj(): AnyFunctional {
    return this.#primal;
  }

  override toString(): string {
    return `${this.#primal}.convexConj`;
  }
}

/** The conjugate of any convex functional with a proximal, which Moreau's identity turns into its own. */
export function conjugateByMoreau(f: AnyFunctional): AnyFunctional {
  return new Conjugate(f, {
    value: () => fail('UNSUPPORTED', `the conjugate of ${f} has a proximal at most, and no known value`),
    proximal(sigma) {
      const primal = readMap(f.proximal(1 / sigma), 'the proximal', f.domain);
      return new KernelMap(f.domain, 'Proximal', (x, out) => {
        const scaled = borrow(x.space);
        combine(scaled, 1 / sigma, x);
        addTo(primal, scaled, out, TIMES, -sigma, x);
        release(scaled);
      });
    },
  });
}
