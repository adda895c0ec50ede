/** How the types of an index's answers follow from those of its table and the queries. */
import type { Column } from '../arrays/column.js';
import type { Ragged } from '../arrays/ragged.js';
import type { Depth, IfPlain, InferDType, Nested, NestedBy, Plain, Scalar } from '../arrays/types.js';
import type { ColumnDType } from '../dtypes.js';
import type { HoldsRecords, IsColumns, Levels } from './types.js';

type Simple<T> = { [Name in keyof T]: T[Name] } & {};
type PlainItem<T> = T extends { toArray(): (infer Item)[] }
  ? Item
  : T extends Iterable<infer Item>
    ? Plain<Item>
    : unknown;
type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never;

/** One row of `K`, as plain data. */
export type Row<K> = [keyof K] extends [never]
  ? unknown
  : K extends Iterable<unknown>
    ? PlainItem<K>
    : { -readonly [Name in keyof K]: PlainItem<K[Name]> };

/** The names that `on` may have. */
export type FieldOf<K> =
  unknown extends Row<K> ? string : HoldsRecords<K> extends true ? keyof Row<K> & string : never;

/** The keys that queries `Q` are compared with. If `On` is one field, a query may be its value alone. */
export type KeysFor<K, On, Q> = [On] extends [never]
  ? K
  : HoldsRecords<Q> extends true
    ? K
    : string extends On
      ? Ragged
      : true extends IsUnion<On>
        ? K
        : NonNullable<Row<K>[On & keyof Row<K>]>[];

type LeafOf<V> = V extends readonly (infer Item)[] ? LeafOf<Item> : V;

/** Values of type `V` and nulls, in the container that holds them. */
type Packed<V> = [keyof NonNullable<V>] extends [never]
  ? Column | Ragged | unknown[]
  : [LeafOf<V>] extends [Scalar]
    ? [NonNullable<V>] extends [Scalar]
      ? Column<[NonNullable<V>] extends [number] ? NumberDType : InferDType<V[]> & ColumnDType>
      : Ragged<
          [NonNullable<LeafOf<V>>] extends [number] ? NumberDType : InferDType<V[]> & ColumnDType,
          Depth<V[]>
        >
    : (V | null)[];

/** A table of columns keeps their dtypes, which its plain rows do not show. */
type NumberDType = Exclude<ColumnDType, 'int64' | 'uint64' | 'bool' | 'date' | 'string' | 'complex128'>;

/** Rows `R` as columns, which are plain arrays if all those of `Q` are. */
type ColumnsFor<R, Q> = {
  [Name in keyof R]-?: IsColumns<Q> extends true
    ? Q[keyof Q] extends readonly unknown[]
      ? (R[Name] | null)[]
      : Packed<R[Name]>
    : Packed<R[Name]>;
};

/** What `get` gives for queries `Q`. */
export type Fetched<K, On, Q, R = Row<K>> =
  Levels<KeysFor<K, On, Q>, Q> extends infer N extends number
    ? N extends 0
      ? R | null
      : IfPlain<
          Q,
          number extends N ? R | null | Nested<R | null> : NestedBy<R | null>[N],
          HoldsRecords<K> extends true ? ColumnsFor<R, Q> : Packed<R>
        >
    : never;

/** The fields of `R` outside `On`, under names that `Left` does not have. */
type Others<R, On, Left> = string extends keyof R
  ? R
  : {
      [Name in keyof R & string as Name extends On
        ? never
        : Name extends keyof Left
          ? `${Name}_right`
          : Name]: R[Name];
    };

type EnrichedRecord<R, On, Left> = Simple<
  Left & { [Name in keyof Others<R, On, Left>]: Others<R, On, Left>[Name] | null }
>;

/** What `enrich` gives for rows `Q`. */
export type Enriched<K, On, Q, R = Row<K>> =
  Q extends Iterable<infer Left>
    ? EnrichedRecord<R, On, Left>[]
    : IsColumns<Q> extends true
      ? Simple<Q & ColumnsFor<Others<R, On, Q>, Q>>
      : EnrichedRecord<R, On, Q>;
