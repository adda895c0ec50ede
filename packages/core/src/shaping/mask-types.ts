/** The types of arrays that gain or lose nulls. */

import type {
  ArrayLike,
  Container,
  Depth,
  InferDType,
  Leaf,
  Next,
  Plain,
  Same,
  Scalar,
  Widen,
} from '../arrays/types.js';
import type { ColumnDType, TypedArray } from '../dtypes.js';
import type { Common } from '../elementwise/promotion.js';
import type { Contained, Deepest, FormOfAll, Zipped } from '../elementwise/types.js';
import type { AxisIn, Holding, WithLeaves } from './types.js';

type Columns = Record<string, ArrayLike>;
type ByColumn<V, K> = V extends Scalar | ArrayLike ? V : K extends keyof V ? V[K] : null;

export type Masked<T, Other, Form = FormOfAll<[T, Other]>> = T extends Columns
  ? {
      -readonly [K in keyof T]: Other extends Scalar | ArrayLike
        ? Masked<T[K], Other>
        : K extends keyof Other
          ? Masked<T[K], Other[K]>
          : T[K];
    }
  : Form extends 'scalar'
    ? Widen<T> | null
    : Form extends 'plain'
      ? Zipped<[T, Other], Widen<Leaf<T>> | null>
      : Contained<Form, InferDType<T>, Deepest<[T, Other]>, null>;

/** Plain lists with `V` in place of each null leaf. A null beside lists is a list, and stays. */
type FilledLists<T, V> =
  T extends Iterable<infer Item>
    ? (Depth<T> extends 1
        ? Plain<NonNullable<Item>> | V
        : Item extends ArrayLike
          ? FilledLists<Item, V>
          : Widen<Item>)[]
    : never;

export type Filled<T, V, O, Form = FormOfAll<[T, V]>> = T extends Columns
  ? { -readonly [K in keyof T]: Filled<T[K], ByColumn<V, K>, O> }
  : AxisIn<O> extends undefined
    ? Form extends 'scalar'
      ? Widen<NonNullable<T> | V>
      : Form extends 'plain'
        ? FilledLists<T, Widen<Leaf<V>>>
        : Contained<Form, Common<[T, V], true> & ColumnDType, Deepest<[T, V]>>
    : Same<T>;

export type NullFlags<T, O, Axis = AxisIn<O>> = T extends Columns
  ? { -readonly [K in keyof T]: NullFlags<T[K], O> }
  : Axis extends undefined | -1
    ? WithLeaves<T, 'bool'>
    : T extends TypedArray | Container
      ? Holding<T, 'bool', Axis extends 0 | 1 | 2 ? Next<Axis> : number>
      : Axis extends 0
        ? boolean[]
        : unknown[];

type WithoutNulls<T> = T extends ArrayLike
  ? T extends Iterable<infer Item>
    ? WithoutNulls<NonNullable<Item>>[]
    : never
  : Plain<T>;

export type Dropped<T, O> = T extends TypedArray | Container | Columns
  ? Same<T>
  : AxisIn<O> extends undefined
    ? WithoutNulls<T>
    : Same<T>;
