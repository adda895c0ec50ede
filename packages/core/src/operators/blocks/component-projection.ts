import { readSlice, resolveSlice, type Slice } from '../../arrays/indexing.js';
import { isTyped } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { checkAttached } from '../../memory.js';
import type { PartSpace } from '../spaces/element.js';
import { type AnyProduct, ProductSpace, readProduct } from '../spaces/product-space.js';
import type { PARTS } from '../spaces/space.js';
import { PartCopier } from './part-copier.js';

/** A position or a name, a list of them, or a slice such as `'1:'` or `{ step: 2 }`. */
export type PartIndex = number | string | readonly (number | string)[] | Int32Array | Slice;

type Projected<S extends AnyProduct, I> = I extends `${string}:${string}` | object
  ? ProductSpace<S['spaces'][number]>
  : PartSpace<S[typeof PARTS], I>;

/** One position, or a list. */
function positionsOf(index: unknown, space: AnyProduct): number | number[] {
  if (isTyped(index)) checkAttached(index, 'index');
  if (Array.isArray(index) || isTyped(index))
    return Array.from(index as unknown[], (key) => space.positionOf(key));
  const isName = typeof index === 'string' && (!index.includes(':') || space.names?.includes(index));
  if (isName || typeof index === 'number') return space.positionOf(index);
  if (index === undefined || index === null)
    fail('TYPE', `index must pick parts of ${space}, but is ${show(index)}`);
  const { start, step, count } = resolveSlice(readSlice(index), space.length);
  return Array.from({ length: count }, (_, at) => start + at * step);
}

/** Picks one part of a product space, or several as a product. The adjoint fills the others with zero. */
export class ComponentProjection<
  S extends AnyProduct = ProductSpace,
  const I extends PartIndex = number,
> extends PartCopier<S, Projected<S, I>> {
  /** The index, as it was given. */
  readonly index: I;

  constructor(space: S, index: I) {
    const picked = positionsOf(index, readProduct(space, 'space'));
    const isOne = typeof picked === 'number';
    const range = isOne ? space.spaces[picked] : new ProductSpace(picked.map((at) => space.spaces[at]));
    super(space, range as never, isOne ? [[picked, null]] : picked.map((from, to) => [from, to]));
    this.index = index;
  }
}
