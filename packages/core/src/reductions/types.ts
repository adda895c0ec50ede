/** The options of reductions, and how the type of a result follows from its source and its axis. */
import type { Column } from '../arrays/column.js';
import type { NDArray } from '../arrays/ndarray.js';
import type { Ragged } from '../arrays/ragged.js';
import type { ArrayLike, Container, Depth, InferDType, NestedBy, Previous, Scalar } from '../arrays/types.js';
import type { ColumnDType, Complex, DType, TypedArray, Value } from '../dtypes.js';
import type { AxisIn, Holding, WithLeaves } from '../shaping/types.js';
import type { EmptyOptions, ReducedDType, ReducerName, SkipOption, SpreadOptions } from './reducers.js';

/** The options of every reduction of an array. */
export interface ReduceOptions extends SkipOption {
  /** The level to reduce: 0 is the outermost, and -1 the innermost. All the leaves by default. */
  axis?: number;
}

/** The options of the reductions of an array that have no answer for nothing. */
export interface SummaryOptions extends ReduceOptions, EmptyOptions {}

/** The options of `mean`. */
export interface MeanOptions extends SummaryOptions {
  /** One for each value, in the same lists; or a flat array with one for each position along the axis. */
  weights?: ArrayLike;
}

/** The options of `variance` and `std`. */
export interface VarianceOptions extends MeanOptions, Pick<SpreadOptions, 'ddof'> {}

/** Null, if the answer for nothing is null. Typed arrays and NDArrays give NaN or an error instead. */
type Nothing<T, O> = O extends { empty: NonNullable<unknown> }
  ? never
  : T extends TypedArray | NDArray | Scalar
    ? never
    : null;

/** Null, if plain data has null lists. Those of a Ragged do not show in its type. */
type NullList<T> =
  Depth<T> extends 1 ? never : T extends Iterable<infer Item> ? (null extends Item ? null : never) : never;

type AlongAxis<T, D extends ColumnDType, Null, N extends number = Previous<Depth<T>>> = N extends 0
  ? Value[D] | Null
  : T extends TypedArray | Container
    ?
        | (number extends N ? Value[D] | Null | Holding<T, D, 1> : never)
        | Holding<T, D, N>
        | ([Null] extends [never] ? never : 1 extends N ? (T extends Ragged ? Column<D> : never) : never)
    : NestedBy<Value[D] | Null | NullList<T>>[N];

type OnAxis<
  T,
  Name extends ReducerName,
  Axis,
  Null,
  D extends ColumnDType = ReducedDType<Name, InferDType<T>>,
> = Axis extends number ? AlongAxis<T, D, Null> : Value[D] | Null;

/** The result of a reducer on `T`, under options `O`. Columns and records give a result for each field. */
export type Summary<T, Name extends ReducerName, O> = T extends
  | Scalar
  | Complex
  | Iterable<Scalar | Complex | ArrayLike>
  ? OnAxis<T, Name, AxisIn<O>, Name extends AlwaysDefined ? never : Nothing<T, O>>
  : T extends Iterable<infer Fields>
    ? { -readonly [K in keyof Fields]: Summary<Fields[K][], Name, O> }
    : { -readonly [K in keyof T]: Summary<T[K], Name, O> };

type AlwaysDefined = 'sum' | 'prod' | 'argmin' | 'argmax' | 'any' | 'all' | 'countValid';

/** What can be reduced: a scalar, an array of any form, or columns. */
export type Reducible = Scalar | object;
/** No options. */
export type None = Record<never, never>;
/** `O`, with no name that `Options` lacks. */
export type Only<O, Options> = O & Options & Record<Exclude<keyof O, keyof Options>, never>;

/** A reduction of all the leaves of an array, or of its lists along an axis. */
export type ArrayReducer<Name extends ReducerName, Options = ReduceOptions> = <
  T extends Reducible,
  O extends Options | None = None,
>(
  x: T,
  options?: Only<O, Options>,
) => Summary<T, Name, O>;

/** The quantiles of `T`, along a new first axis. */
export type Quantiles<T, O, D extends ColumnDType = ReducedDType<'quantile', InferDType<T>>> = T extends
  | TypedArray
  | Container
  ? Holding<T, D, AxisIn<O> extends number ? Depth<T> : 1>
  : Summary<T, 'quantile', O>[];

type NullLeaf<T> =
  T extends Iterable<infer Item> ? (Item extends ArrayLike ? NullLeaf<Item> : Item & null) : never;

export type Accumulated<T, O, D extends ColumnDType = ReducedDType<'sum', InferDType<T>>> = T extends Scalar
  ? Value[D]
  : T extends TypedArray | Container
    ? AxisIn<O> extends number
      ? WithLeaves<T, D>
      : Holding<T, D, 1>
    : NestedBy<Value[D] | NullLeaf<T>>[AxisIn<O> extends number ? Depth<T> : 1];

type ProductDType<A, B, D = InferDType<A> | InferDType<B>> = 'complex128' extends D
  ? 'complex128'
  : [D] extends ['float32']
    ? 'float32'
    : [D] extends ['int64']
      ? 'int64'
      : [D] extends ['uint64']
        ? 'uint64'
        : [Extract<D, 'int64' | 'uint64'>] extends [never]
          ? 'float32' extends D
            ? 'float64' extends D
              ? 'float64'
              : 'float32' | 'float64'
            : 'float64'
          : 'int64' | 'uint64' | 'float64';

type ProductDepth<A extends number, B extends number> = number extends A | B
  ? 0 | 1 | 2
  : A extends 1
    ? Previous<B>
    : B;

export type Product<
  A,
  B,
  D extends DType = ProductDType<A, B>,
  N extends number = ProductDepth<Depth<A>, Depth<B>>,
> = [Extract<A | B, Ragged | NDArray>] extends [never]
  ? NestedBy<Value[D]>[N]
  : Holding<[Extract<A | B, Ragged>] extends [never] ? NDArray : Ragged, D, N>;
