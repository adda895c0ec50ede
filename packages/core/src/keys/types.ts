/** How the types of answers follow from those of keys and queries. */
import type { Column } from '../arrays/column.js';
import type { NDArray } from '../arrays/ndarray.js';
import type { Ragged } from '../arrays/ragged.js';
import type { Depth, IfPlain, Minus, Nested, NestedBy, Next, Previous, Scalar } from '../arrays/types.js';

export type IsColumns<T> = T extends Iterable<unknown> | Scalar
  ? false
  : T[keyof T] extends Iterable<unknown> & object
    ? true
    : false;

/** Whether the innermost items are records. */
export type HoldsRecords<T, Seen extends number = 0> = number extends Seen
  ? false
  : T extends Scalar | NDArray | Ragged | Column
    ? false
    : T extends Iterable<infer Item>
      ? HoldsRecords<NonNullable<Item>, Next<Seen>>
      : true;

/** The levels in one key, as queries of type `Q` write it. */
type KeyDepth<K, Q> =
  HoldsRecords<K> extends true ? (HoldsRecords<Q> extends true ? 0 : 1) : Previous<Depth<K>>;

/** The levels of arrays around the queries: 0 for one query, and `number` when that is not known. */
export type Levels<K, Q> = [Q] extends [Scalar]
  ? 0
  : [Q] extends [Iterable<unknown>]
    ? [Q] extends [readonly never[]]
      ? 1
      : Minus<Depth<Q>, KeyDepth<K, Q>>
    : IsColumns<Q> extends true
      ? 1
      : 0;

type Answers<N extends number, Q, One, Batch, D extends 'int32' | 'bool'> = number extends N
  ? IfPlain<Q, One | Nested<One>, Batch>
  : N extends 0
    ? One
    : IfPlain<Q, NestedBy<One>[N], N extends 1 ? Batch : Q extends Ragged ? Ragged<D, N> : NDArray<D, N>>;

/** A position for each query of `Q` among keys `K`. */
export type Found<K, Q> = Answers<Levels<K, Q>, Q, number, Int32Array, 'int32'>;
/** The same, with null for a query that is absent. */
export type FoundOrNull<K, Q> =
  Levels<K, Q> extends infer N extends number
    ? number extends N
      ? IfPlain<Q, number | null | Nested<number | null>, Column<'int32'>>
      : N extends 0
        ? number | null
        : IfPlain<Q, NestedBy<number | null>[N], N extends 1 ? Column<'int32'> : Ragged<'int32', N>>
    : never;
/** A truth for each query of `Q` among keys `K`. */
export type Contained<K, Q> = Answers<Levels<K, Q>, Q, boolean, Uint8Array, 'bool'>;
/** A list of positions for each query of `Q` among keys `K`. */
export type AllFound<K, Q> =
  Levels<K, Q> extends infer N extends number
    ? number extends N
      ? IfPlain<Q, Nested<number>, Ragged<'int32'>>
      : N extends 0
        ? Q extends Iterable<unknown>
          ? IfPlain<Q, number[], Int32Array>
          : number[]
        : IfPlain<Q, NestedBy<number[]>[N], Ragged<'int32', Next<N>>>
    : never;
