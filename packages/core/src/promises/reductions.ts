/** The reductions of arrays, on a background thread. */
import type { NDArray } from '../arrays/ndarray.js';
import type { ArrayLike } from '../arrays/types.js';
import type { TypedArray } from '../dtypes.js';
import type { ReducerName } from '../reductions/reducers.js';
import type {
  Accumulated,
  MeanOptions,
  None,
  Only,
  Product,
  Quantiles,
  ReduceOptions,
  Reducible,
  Summary,
  SummaryOptions,
  VarianceOptions,
} from '../reductions/types.js';
import { callWith, type SignalOption } from './call.js';
import { into } from './out.js';

type Reducer<Name extends ReducerName, Options = ReduceOptions> = <
  T extends Reducible,
  O extends (Options & SignalOption) | None = None,
>(
  x: T,
  options?: Only<O, Options & SignalOption>,
) => Promise<Summary<T, Name, O>>;

function reducer(name: ReducerName): (x: unknown, options?: unknown) => Promise<never> {
  return (x, options) => callWith(name, { x }, options);
}

/** The sum. Integers never wrap. */
export const sum: Reducer<'sum'> = reducer('sum');
/** The product. Integers never wrap. */
export const prod: Reducer<'prod'> = reducer('prod');
/** The mean. */
export const mean: Reducer<'mean', MeanOptions> = reducer('mean');
/** The mean squared distance from the mean. */
export const variance: Reducer<'variance', VarianceOptions> = reducer('variance');
/** The standard deviation. */
export const std: Reducer<'std', VarianceOptions> = reducer('std');
/** The least value. */
export const min: Reducer<'min', SummaryOptions> = reducer('min');
/** The greatest value. */
export const max: Reducer<'max', SummaryOptions> = reducer('max');
/** The first position of the least value. */
export const argmin: Reducer<'argmin'> = reducer('argmin');
/** The first position of the greatest value. */
export const argmax: Reducer<'argmax'> = reducer('argmax');
/** The middle value. */
export const median: Reducer<'median', SummaryOptions> = reducer('median');
/** Whether any value is true, or not zero. */
export const any: Reducer<'any'> = reducer('any');
/** Whether every value is true, or not zero. */
export const all: Reducer<'all'> = reducer('all');
/** How many values are not null. */
export const countValid: Reducer<'countValid'> = reducer('countValid');

/** The value below which the fraction `q` of the values lies; with a list of fractions, one for each. */
export function quantile<
  T extends Reducible,
  Q extends number | (Iterable<number> & ArrayLike),
  O extends SummaryOptions & SignalOption = None,
>(
  x: T,
  q: Q,
  options?: Only<O, SummaryOptions & SignalOption>,
): Promise<Q extends number ? Summary<T, 'quantile', O> : Quantiles<T, O>> {
  return callWith('quantile', { x, q }, options);
}

/** The running sum. */
export function cumsum<T extends Reducible, O extends ReduceOptions & SignalOption = None>(
  x: T,
  options?: Only<O, ReduceOptions & SignalOption>,
): Promise<Accumulated<T, O>> {
  return callWith('cumsum', { x }, options);
}

/** The product of vectors or matrices. */
export async function dot<A extends ArrayLike, B extends ArrayLike, Out extends TypedArray | NDArray = never>(
  a: A,
  b: B,
  options?: { out?: Out } & SignalOption,
): Promise<[Out] extends [never] ? Product<A, B> : Out> {
  return into(options?.out, await callWith('dot', { a, b }, options), options?.signal) as never;
}
