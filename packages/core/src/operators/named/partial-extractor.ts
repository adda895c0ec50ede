import { type Link, PartCopier } from '../blocks/part-copier.js';
import type { ProductSpace } from '../spaces/product-space.js';
import { mismatch } from '../spaces/space.js';
import { readNamed, type SpaceLike, type SpaceOf } from './named-space.js';

/** Keeps the named parts that the range has. The adjoint fills the others with zero. */
export class PartialExtractor<
  D extends SpaceLike = ProductSpace,
  R extends SpaceLike = ProductSpace,
> extends PartCopier<SpaceOf<D>, SpaceOf<R>> {
  constructor(domain: D, range: R) {
    const [all, some] = [readNamed(domain, 'domain'), readNamed(range, 'range')];
    const links = some.names.map((name, to): Link => {
      const [own, kept] = [all.part(name), some.spaces[to]];
      if (!own.equals(kept)) mismatch(`domain.${name} is`, own, `but range.${name} is`, kept);
      return [all.positionOf(name), to];
    });
    super(all as never, some as never, links);
  }
}
