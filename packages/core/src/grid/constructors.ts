/** A class cannot work out its type parameter from the length of an argument, but these views of them can. */
import { IntervalProd as IntervalProdClass } from './interval-prod.js';
import { RectGrid as RectGridClass } from './rect-grid.js';
import type { LengthOf, Vector } from './types.js';

/** A closed box in `N` dimensions: the product of one interval on each axis. An axis may have no width. */
export type IntervalProd<N extends number = number> = IntervalProdClass<N>;
/** A closed box: the product of one interval on each axis. An axis may have no width. */
export const IntervalProd: {
  /** The corners may be infinite. Fails if either holds a NaN, or if a minimum is above its maximum. */
  new <const Min extends Vector = Vector>(min: Min, max: Vector): IntervalProd<LengthOf<Min>>;
  readonly prototype: IntervalProd;
} = IntervalProdClass;

/** A grid in `N` dimensions: every combination of one ascending vector of coordinates for each axis. */
export type RectGrid<N extends number = number> = RectGridClass<N>;
/** A grid: every combination of one ascending vector of coordinates for each axis. */
export const RectGrid: {
  /** The vectors are copied. Fails if one is empty, not finite, or not strictly ascending. */
  new <V extends Vector[] = Vector[]>(...vectors: V): RectGrid<V['length']>;
  readonly prototype: RectGrid;
} = RectGridClass;
