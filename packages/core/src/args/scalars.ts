/** Telling scalars from arrays, and making arrays of them. */
import { types } from 'node:util';
import { Column } from '../arrays/column.js';
import { ndarray } from '../arrays/making.js';
import { NDArray } from '../arrays/ndarray.js';
import { itemsOfIterable } from '../arrays/plain.js';
import { Ragged } from '../arrays/ragged.js';
import type { ArrayLike, Container, Scalar } from '../arrays/types.js';
import { type Complex, type DTypeOf, isTyped, type TypedArray } from '../dtypes.js';
import type { ScalarOf, Unwrapped } from '../elementwise/scalar.js';
import { isList, leafOf } from '../elementwise/zip-leaves.js';
import { checkAttached } from '../memory.js';

/** `T` as an array of one axis or more. */
export type AtLeast1d<T> =
  T extends NDArray<infer D, 0>
    ? NDArray<D, 1>
    : T extends readonly unknown[] | TypedArray | Container
      ? T
      : T extends Iterable<infer Item> & object
        ? Item[]
        : Unwrapped<T>[];

type AsRows<A> =
  A extends NDArray<infer D, infer N>
    ? NDArray<D, N extends 1 ? 2 : N>
    : A extends TypedArray
      ? NDArray<DTypeOf<A>, 2>
      : A extends Column<infer D>
        ? Ragged<D, 2>
        : A extends readonly (infer Item)[]
          ? [Extract<Item, ArrayLike>] extends [never]
            ? A[]
            : A
          : A;

/** `T` as an array of two axes or more. */
export type AtLeast2d<T> = T extends Container | ArrayLike ? AsRows<AtLeast1d<T>> : Unwrapped<T>[][];

/**
 * Whether a value is one item, and no sequence of them: a string, anything that is not iterable, an NDArray
 * with no axes, or `scalar(x)`.
 */
export function isScalar(x: unknown): x is Scalar | Complex | ScalarOf {
  return !isList(x);
}

/**
 * An iterable as it is, unread, and a scalar as an array of one. A string is a scalar.
 * @example ensureIterable('abc'); // ['abc']
 */
export function ensureIterable<T>(
  x: T,
): T extends NDArray<infer _, 0> ? ReturnType<T['get']>[] : T extends ArrayLike ? T : Unwrapped<T>[] {
  return (isScalar(x) ? [leafOf(x)] : x) as never;
}

/** An array as it is, a scalar as an array of one, and another iterable, read once, as a plain array. */
export function atLeast1d<T>(x: T): AtLeast1d<T> {
  if (x instanceof NDArray) return (x.ndim === 0 ? x.reshape(1) : x) as never;
  if (x instanceof Column || x instanceof Ragged) return x as never;
  return (isScalar(x) ? [leafOf(x)] : itemsOfIterable(x as object, 'x')) as never;
}

/**
 * As `atLeast1d`, but a scalar or a flat array becomes the one row of a table, without a copy: a typed array
 * gives an NDArray, and a Column a Ragged.
 */
export function atLeast2d<T>(x: T): AtLeast2d<T> {
  const array: unknown = atLeast1d(x);
  if (Array.isArray(array)) return (isScalar(x) || array.every(isScalar) ? [array] : array) as never;
  if (isTyped(array)) return ndarray(array, [1, array.length]) as never;
  if (array instanceof Column) return Ragged.fromCounts(array, [array.length]) as never;
  if (!(array instanceof NDArray) || array.ndim > 1) return array as never;
  return array.restride([1, array.length], [array.length, array.strides[0]], array.offset) as never;
}

/** @internal The length of an iterable, where that can be told without reading it. */
export function knownLength(x: object, name: string): number | undefined {
  if (isTyped(x)) checkAttached(x, name);
  if (Array.isArray(x) || isTyped(x) || x instanceof NDArray || x instanceof Column || x instanceof Ragged)
    return x.length;
  return types.isSet(x) || types.isMap(x) ? x.size : undefined;
}

/** How many items a value has along its first axis: 0 for null, and 1 for a scalar. It uses up an iterator. */
export function lengthOf(x: unknown): number {
  if (isScalar(x)) return x === null || x === undefined ? 0 : 1;
  return knownLength(x as object, 'x') ?? itemsOfIterable(x as object, 'x')?.length ?? 1;
}
