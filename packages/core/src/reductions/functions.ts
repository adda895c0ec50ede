/** Reductions of all the leaves of an array, or of its lists along `{ axis }`. Nulls are skipped. */

import { itemsOfIterable } from '../arrays/plain.js';
import type { ArrayLike } from '../arrays/types.js';
import { isList } from '../elementwise/zip-leaves.js';
import { fail } from '../errors.js';
import { reduceAlong, reduceSeveral } from './along.js';
import { type ReducerName, type Reduction, readReduction } from './reducers.js';
import type {
  ArrayReducer,
  MeanOptions,
  None,
  Only,
  Quantiles,
  ReduceOptions,
  Reducible,
  Summary,
  SummaryOptions,
  VarianceOptions,
} from './types.js';

const AXIS = ['axis'];

function reduction(name: ReducerName): never {
  const reduce = (x: unknown, options?: ReduceOptions): unknown =>
    reduceAlong(readReduction(name, options, undefined, AXIS), x, options?.axis ?? undefined);
  return Object.defineProperty(reduce, 'name', { value: name }) as never;
}

/**
 * The sum, which is 0 for nothing. Floats are summed with compensation. Integers never wrap: up to 32 bits they
 * give float64, and 64-bit ones a bigint, or an error if the sum does not fit.
 * @example sum([[1, 2], [], [3]], { axis: 1 }); // [3, 0, 3]
 */
export const sum: ArrayReducer<'sum'> = reduction('sum');

/** The product, which is 1 for nothing. Integers never wrap, as for `sum`. */
export const prod: ArrayReducer<'prod'> = reduction('prod');

/** The mean, which `{ weights }` can weigh. */
export const mean: ArrayReducer<'mean', MeanOptions> = reduction('mean');

/** The mean squared distance from the mean. `{ ddof: 1 }` gives the variance of a sample. */
export const variance: ArrayReducer<'variance', VarianceOptions> = reduction('variance');

/** The standard deviation: the square root of `variance`. */
export const std: ArrayReducer<'std', VarianceOptions> = reduction('std');

/** The least number, date or string. For the lesser of two arrays, see `minimum`. */
export const min: ArrayReducer<'min', SummaryOptions> = reduction('min');

/** The greatest number, date or string. For the greater of two arrays, see `maximum`. */
export const max: ArrayReducer<'max', SummaryOptions> = reduction('max');

/** The first position of the least value along the axis, or with no axis in `ravel(x)`. It is -1 for nothing. */
export const argmin: ArrayReducer<'argmin'> = reduction('argmin');

/** The first position of the greatest value along the axis, or with no axis in `ravel(x)`. It is -1 for nothing. */
export const argmax: ArrayReducer<'argmax'> = reduction('argmax');

/** The middle value, or the mean of the two in the middle. It works on a copy of the values. */
export const median: ArrayReducer<'median', SummaryOptions> = reduction('median');

/** Whether any value is true, or not zero. It is false for nothing. */
export const any: ArrayReducer<'any'> = reduction('any');

/** Whether every value is true, or not zero. It is true for nothing. */
export const all: ArrayReducer<'all'> = reduction('all');

/** How many values are not null, nor with `{ skipNaN: true }` NaN. */
export const countValid: ArrayReducer<'countValid'> = reduction('countValid');

/**
 * The value below which the fraction `q` of the values lies, interpolated linearly, as by default in NumPy. For a
 * list of fractions, the result has a new first axis.
 * @example quantile([1, 2, 3, 4, 5], [0.25, 0.5]); // [2, 3]
 */
export function quantile<T extends Reducible, O extends SummaryOptions = None>(
  x: T,
  q: number,
  options?: Only<O, SummaryOptions>,
): Summary<T, 'quantile', O>;
export function quantile<T extends Reducible, O extends SummaryOptions = None>(
  x: T,
  q: Iterable<number> & ArrayLike,
  options?: Only<O, SummaryOptions>,
): Quantiles<T, O>;
export function quantile(x: unknown, q: unknown, options?: SummaryOptions): unknown {
  const read = (fraction: unknown): Reduction => readReduction('quantile', options, fraction, AXIS);
  const axis = options?.axis ?? undefined;
  if (!isList(q)) return reduceAlong(read(q), x, axis);
  const reductions = Array.from(itemsOfIterable(q, 'q') ?? [], read);
  if (reductions.length === 0) fail('SHAPE', 'q is empty; there must be at least one fraction');
  return reduceSeveral(reductions, x, axis);
}
