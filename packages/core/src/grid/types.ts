/** The arguments of grids, and how the type of an answer follows from its points. */
import type { Column } from '../arrays/column.js';
import type { NDArray } from '../arrays/ndarray.js';
import type { Depth, Flat, IfPlain, Nested, NestedBy, Plus, Previous } from '../arrays/types.js';
import type { DType, TypedArray, Value } from '../dtypes.js';
import type { Mesh } from './mesh.js';

/** One number for each axis, or the coordinates along one axis. A number is a list of one. */
export type Vector = number | readonly number[] | TypedArray | NDArray | Column;

/** A vector for each of `N` axes. */
export type AxisVectors<N extends number> = readonly Float64Array[] & { readonly length: N };

/** One point `[x, y]`, or many as rows. In one dimension, a number or a flat list. */
export type Points = number | (Iterable<unknown> & object);

/** A mesh, or a grid or partition, which stands for its own. */
export type Meshed = Mesh | { readonly meshgrid: Mesh };

/** The order of a grid's points: `'C'` runs the last axis fastest, and `'F'` the first. */
export interface OrderOption {
  /** `'C'` by default. */
  order?: 'C' | 'F';
}

/** The largest difference that still counts as equal: a number, or `{ atol }`. 0 by default. */
export type Tolerance = number | { atol?: number };

/** Some axes: one, a list, or `{ axis }`. */
export type Axes = number | readonly number[] | { axis?: number | readonly number[] };

/** How many numbers a vector has, or `number` when that is unknown. */
export type LengthOf<V> = V extends number ? 1 : V extends readonly unknown[] ? V['length'] : number;

/** The length of the first of these that is not a single number. */
export type NdimOf<A, B, C = number> = A extends number
  ? B extends number
    ? LengthOf<C>
    : LengthOf<B>
  : LengthOf<A>;

/** How many axes a batch of points in `N` dimensions has: 0 for one point. */
export type BatchRank<P, N extends number> =
  Depth<P> extends infer K extends number
    ? number extends K
      ? number
      : K extends 1
        ? number extends N
          ? 0 | 1
          : N extends 1
            ? 1
            : 0
        : Previous<K>
    : never;

/** `T` in `K` levels of plain arrays. */
export type Levels<T, K extends number> = number extends K ? T | Nested<T> : NestedBy<T>[K];

/** A value with `R` axes of its own at each point of `P`, in the form of `P`. */
export type Values<P, N extends number, D extends DType = 'float64', R extends number = 0> = P extends Meshed
  ? NDArray<D, Plus<N, R>>
  : ValuesAt<P, BatchRank<P, N>, D, R>;

type ValuesAt<P, K extends number, D extends DType, R extends number> = K extends 0
  ? Levels<Value[D], R>
  : P extends NDArray
    ? NDArray<D, Plus<K, R>>
    : IfPlain<
        P,
        Levels<Value[D], Plus<K, R>>,
        Plus<K, R> extends 1 ? (P extends Column ? Column<D> : Flat<D>) : NDArray<D, Plus<K, R>>
      >;

/** A truth or a position with `R` axes of its own for each point of `P`: plain for plain, and else typed. */
export type Answers<P, N extends number, D extends DType, R extends number> = P extends Meshed
  ? NDArray<D, Plus<N, R>>
  : AnswersAt<P, BatchRank<P, N>, D, R>;

type AnswersAt<P, K extends number, D extends DType, R extends number> = R extends unknown
  ? K extends 0
    ? Levels<Value[D], R>
    : IfPlain<P, Levels<Value[D], Plus<K, R>>, TypedAnswers<D, Plus<K, R>>>
  : never;

type TypedAnswers<D extends DType, K extends number> = 1 extends K
  ? (D extends 'bool' ? Uint8Array : Flat<D>) | (K extends 1 ? never : NDArray<D>)
  : NDArray<D, K>;

/** How many axes one, a slice or a list of them picks. */
export type AxisCount<I> = I extends number | readonly number[] ? LengthOf<I> : number;

/** How many axes a list of coordinate vectors has. A flat list of numbers is one vector. */
export type VectorCount<V> = V extends { readonly meshgrid: Mesh; readonly ndim: infer N extends number }
  ? N
  : V extends readonly (infer Item)[]
    ? [Item] extends [number]
      ? 1
      : V['length']
    : V extends NDArray
      ? V['ndim'] extends 1
        ? 1
        : number
      : 1;
