import { PartCopier } from '../blocks/part-copier.js';
import { ProductSpace } from '../spaces/product-space.js';
import type { PARTS } from '../spaces/space.js';
import { type Named, readName, readNamed, type SpaceLike, type SpaceOf } from './named-space.js';

type Prepended<P, Pre extends string> = { [K in keyof P & string as `${Pre}${K}`]: P[K] };

/** Puts a prefix before the name of each part. */
export class PrependKey<D extends SpaceLike = ProductSpace, Pre extends string = string> extends PartCopier<
  SpaceOf<D>,
  Named<Prepended<SpaceOf<D>[typeof PARTS], Pre>>
> {
  constructor(domain: D, pre: Pre) {
    const [space, prefix] = [readNamed(domain, 'domain'), readName(pre, 'pre')];
    const range = new ProductSpace(
      Object.fromEntries(space.names.map((name, at) => [prefix + name, space.spaces[at]])),
    );
    // One prefix leaves sorted names sorted.
    super(
      space as never,
      range as never,
      space.names.map((_, at) => [at, at]),
    );
  }
}
