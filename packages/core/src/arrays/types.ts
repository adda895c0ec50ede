/** The forms of arguments, and how the type of a result follows from them. */

import type {
  ColumnDType,
  Complex,
  DType,
  DTypeOf,
  Storage,
  TypedArray,
  TypedDType,
  Value,
} from '../dtypes.js';
import type { Column } from './column.js';
import type { NDArray } from './ndarray.js';
import type { Ragged } from './ragged.js';

/** A single value. `undefined` reads as null. */
export type Scalar = number | bigint | boolean | string | Date | null | undefined;
/** Arrays nested to any depth. */
export type Nested<T> = (T | Nested<T>)[];
/** Any array: typed, a container, plain, or another iterable. A string is never one. */
export type ArrayLike = Iterable<unknown> & object;
/** Keys or values: an array, or columns `{ name: array }` of equal lengths. */
export type Data = object;
export type Container = NDArray | Column | Ragged;

/** `T` in `N` levels of plain arrays. */
export interface NestedBy<T> {
  0: T;
  1: T[];
  2: T[][];
  3: T[][][];
  4: T[][][][];
  [depth: number]: T | Nested<T>;
}

/**
 * The same, with `Unknown` at any other depth. Written as a condition on the depth, it would keep TypeScript 5
 * from taking a `Ragged<D, 2>` for a `Ragged<D>`.
 */
export type NestedOr<T, Unknown> = Pick<NestedBy<T>, 0 | 1 | 2 | 3 | 4> & { [depth: number]: Unknown };

/** One more than `N`, or `number` when that is unknown. */
export type Next<N extends number> = number extends N ? number : [1, 2, 3, 4, 5, 6, 7, 8, ...number[]][N];
/** One less than `N`, or `number` when that is unknown. */
export type Previous<N extends number> = number extends N
  ? number
  : [0, 0, 1, 2, 3, 4, 5, 6, 7, ...number[]][N];
/** `A + B`, or `number` when either is unknown. */
export type Plus<A extends number, B extends number> = number extends A | B
  ? number
  : B extends 0
    ? A
    : Plus<Next<A>, Previous<B>>;
/** `A - B` but at least 0, or `number` when either is unknown. */
export type Minus<A extends number, B extends number> = number extends A | B
  ? number
  : B extends 0
    ? A
    : Minus<Previous<A>, Previous<B>>;

/** A literal type as its primitive, and `undefined` as null. */
export type Widen<T> = T extends number
  ? number
  : T extends string
    ? string
    : T extends boolean
      ? boolean
      : T extends bigint
        ? bigint
        : T extends undefined
          ? null
          : T;

/** How many levels of arrays a form has: 0 for a scalar or one record, and `number` when unknown. */
export type Depth<T, Seen extends number = 0> = number extends Seen
  ? number
  : 0 extends 1 & T
    ? number
    : [T] extends [never]
      ? Seen
      : T extends null | undefined
        ? never
        : T extends Scalar
          ? Seen
          : T extends
                | { readonly ndim: infer N extends number }
                | { readonly depth: infer N extends number; readonly offsets: Int32Array }
            ? Seen extends 0
              ? N
              : number
            : T extends Iterable<infer Item>
              ? Depth<NonNullable<Item>, Next<Seen>>
              : Seen;

/** The innermost values of a form. */
export type Leaf<T, Seen extends number = 0> = number extends Seen
  ? never
  : T extends Scalar
    ? T
    : T extends { readonly dtype: infer D extends ColumnDType }
      ? Value[D]
      : T extends Iterable<infer Item>
        ? Leaf<Item, Next<Seen>>
        : T;

type DTypeOfLeaf<L> = [L] extends [never]
  ? 'float64'
  : [L] extends [boolean]
    ? 'bool'
    : [L] extends [bigint]
      ? 'int64' | 'uint64'
      : [L] extends [number | bigint | boolean]
        ? 'float64'
        : [L] extends [string]
          ? 'string'
          : [L] extends [Date]
            ? 'date'
            : [L] extends [Complex | number]
              ? 'complex128'
              : ColumnDType;

/** The dtype that a form has, or is given when it is read. */
export type InferDType<T> = T extends TypedArray
  ? DTypeOf<T>
  : T extends { readonly dtype: infer D extends ColumnDType }
    ? D
    : T extends { readonly data: infer A extends TypedArray }
      ? DTypeOf<A>
      : DTypeOfLeaf<NonNullable<Leaf<T>>>;

/** The flat container of a dtype with no nulls: a typed array where there is one. */
export type Flat<D extends ColumnDType> = D extends TypedDType
  ? Storage[D]
  : D extends 'complex128'
    ? NDArray<D, 1>
    : Column<D>;

/** Any form as plain data. */
export type Plain<T> = unknown extends T
  ? T
  : T extends Scalar
    ? Widen<T>
    : T extends { toArray(): infer P }
      ? P
      : T extends readonly unknown[]
        ? { -readonly [K in keyof T]: Plain<T[K]> }
        : T extends Iterable<infer Item>
          ? Plain<Item>[]
          : { -readonly [K in keyof T]: Plain<T[K]> };

/** Some items of `T`, in the form of `T`. */
export type Same<T> = T extends TypedArray
  ? Storage[DTypeOf<T>]
  : T extends Container
    ? T
    : T extends Iterable<infer Item>
      ? Plain<Item>[]
      : { -readonly [K in keyof T]: Same<T[K]> };

/** One item of `T`: a key, a row, a list or a record. */
export type ItemOf<T> = T extends Container
  ? Exclude<ReturnType<T['at']>, undefined>
  : T extends Iterable<infer Item>
    ? Plain<Item>
    : { -readonly [K in keyof T]: ItemOf<T[K]> };

/** `P` if `T` is answered in plain form, and otherwise `Otherwise`. */
export type IfPlain<T, P, Otherwise> = T extends TypedArray | Container
  ? Otherwise
  : T extends Scalar | Iterable<unknown>
    ? P
    : Otherwise;

/** One position or count for each key of `T`. */
export type Positions<T> = IfPlain<T, number[], Int32Array>;
/** A list of positions for each key of `T`. */
export type PositionLists<T> = IfPlain<T, number[][], Ragged<'int32', 2>>;

/** The option that converts the values of a new array. */
export interface DTypeOption<D extends ColumnDType = DType> {
  /** The dtype of the result. Values convert as they do when assigned to a typed array. */
  dtype?: D;
}
