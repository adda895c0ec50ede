/** How the types of per-group results follow from those of the values. */
import type { Column } from '../arrays/column.js';
import type { NDArray } from '../arrays/ndarray.js';
import type { Ragged } from '../arrays/ragged.js';
import type { InferDType, Next, Plain, Scalar, Widen } from '../arrays/types.js';
import type { DType, DTypeOf, Storage, TypedArray, Value } from '../dtypes.js';
import type { REDUCERS, ReducedDType, ReducerName } from '../reductions/reducers.js';

type Gives<R extends ReducerName> = (typeof REDUCERS)[R]['gives'];

/** One plain item of the result, from one of the values. */
type PlainResult<R extends ReducerName, T> = T extends null | undefined
  ? Gives<R> extends 'same' | 'statistic'
    ? null
    : never
  : T extends Scalar
    ? Gives<R> extends 'same'
      ? Widen<T>
      : T extends bigint
        ? Gives<R> extends 'total'
          ? bigint
          : Value[ReducedDType<R, 'int64'>]
        : Value[ReducedDType<R, 'float64'>]
    : T extends Iterable<infer Item>
      ? PlainResult<R, Item>[]
      : { -readonly [K in keyof T]: PlainResult<R, T[K]> };

/** What reducer `R` gives for values `V`: an item for each group, in the form of the values. */
export type PerGroup<R extends ReducerName, V> = V extends TypedArray
  ? Storage[ReducedDType<R, DTypeOf<V>>]
  : V extends NDArray<infer D, infer N>
    ? NDArray<ReducedDType<R, D> & DType, N>
    : V extends Column<infer D>
      ? Column<ReducedDType<R, D>>
      : V extends Ragged<infer D, infer N>
        ? Ragged<ReducedDType<R, D>, N>
        : V extends Iterable<infer Item>
          ? PlainResult<R, Item>[]
          : { -readonly [K in keyof V]: PerGroup<R, V[K]> };

/** A float64 for each group, in the form of the first of two columns. */
export type Paired<X> = X extends TypedArray
  ? Float64Array
  : X extends NDArray
    ? NDArray<'float64', 1>
    : X extends Column
      ? Column<'float64'>
      : (number | null)[];

/** The running sums of some values. Plain ones keep their nulls. */
export type Running<V> = V extends readonly (infer Item)[]
  ? (PlainResult<'sum', Item> | (Item extends null | undefined ? null : never))[]
  : PerGroup<'sum', V>;

/** The options of `GroupBy.covariance`. */
export interface CovarianceOptions {
  /** Taken from the divisor: 0, the default, for a population, and 1 for a sample. */
  ddof?: number;
}

/** The values of each group. */
export type Split<V> =
  V extends NDArray<infer D, infer N>
    ? Ragged<D, Next<N>>
    : V extends Ragged<infer D, infer N>
      ? Ragged<D, Next<N>>
      : V extends TypedArray | Column
        ? Ragged<InferDType<V>, 2>
        : V extends Iterable<infer Item>
          ? Plain<Item>[][]
          : { -readonly [K in keyof V]: Split<V[K]> };
