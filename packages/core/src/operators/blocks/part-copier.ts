import { isAdjoint, type Mode, WITH_ADJOINT } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { KERNEL } from '../algebra/protocol.js';
import { combine } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import type { LinearSpace } from '../spaces/space.js';

/** The position of a part of the domain, and of the equal part of the range. Null is the whole space. */
export type Link = readonly [from: number | null, to: number | null];

const partOf = (whole: Vector, at: number | null): Vector => (at === null ? whole : whole.parts()[at]);

/** Copies parts from one space to another. What nothing is copied to is zero, and copies that meet add up. */
export abstract class PartCopier<D extends LinearSpace, R extends LinearSpace> extends LinearOperator<D, R> {
  readonly #links: readonly Link[];

  protected constructor(domain: D, range: R, links: readonly Link[]) {
    super(domain, range, { capability: WITH_ADJOINT });
    this.#links = links;
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector, mode: Mode): void {
    const [source, target] = isAdjoint(mode) ? [1, 0] : [0, 1];
    const written = new Set<number | null>();
    for (const link of this.#links) {
      const [from, to] = [partOf(x, link[source]), partOf(out, link[target])];
      if (written.has(link[target])) combine(to, 1, to, 1, from);
      else combine(to, 1, from);
      written.add(link[target]);
    }
    if (written.has(null)) return;
    for (const [at, part] of out.parts().entries()) if (!written.has(at)) part.data.fill(0);
  }
}
