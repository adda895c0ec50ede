/** How the type of a rearranged array follows from that of its source. */
import type { Column } from '../arrays/column.js';
import type { NDArray } from '../arrays/ndarray.js';
import type { Ragged } from '../arrays/ragged.js';
import type { RankOf } from '../arrays/shape.js';
import type {
  ArrayLike,
  Container,
  Depth,
  Flat,
  InferDType,
  ItemOf,
  Leaf,
  Minus,
  NestedBy,
  Next,
  Plain,
  Plus,
  Previous,
  Same,
  Scalar,
  Widen,
} from '../arrays/types.js';
import type { ColumnDType, DType, Storage, TypedArray, Value } from '../dtypes.js';
import type { Common } from '../elementwise/promotion.js';

/** The option that names an axis. */
export interface AxisOption {
  /** 0 is the outermost level, and -1 the innermost. */
  axis?: number;
}

/** The flat result for a Ragged or a typed array. Booleans are bytes there, and nulls make it a Column. */
export type Unlisted<D extends ColumnDType> = D extends 'bool' ? Storage[D] : Flat<D>;

/** An array of `N` levels and dtype `D`, in the container that answers `T`. */
export type Holding<T, D extends ColumnDType, N extends number> = N extends 0
  ? Value[D]
  : T extends NDArray
    ? NDArray<D & DType, N>
    : T extends TypedArray
      ? N extends 1
        ? Unlisted<D>
        : NDArray<D & DType, N>
      : N extends 1
        ? T extends Column
          ? Column<D>
          : Unlisted<D>
        : Ragged<D, N>;

/** The leaves of `T` at another depth, in its form. */
type AtDepth<T, N extends number> = T extends TypedArray | Container
  ? Holding<T, InferDType<T>, N>
  : NestedBy<Plain<Leaf<T>>>[N];

/** `T` with values of dtype `D` in place of its leaves. */
export type WithLeaves<T, D extends ColumnDType> = T extends TypedArray | Container
  ? Holding<T, D, Depth<T>>
  : T extends Scalar
    ? Value[D]
    : T extends Iterable<infer Item>
      ? (Depth<T> extends 1 ? Value[D] : Item extends null | undefined ? null : WithLeaves<Item, D>)[]
      : Value[D];

export type Raveled<T> = T extends TypedArray | Container
  ? AtDepth<T, 1>
  : T extends Scalar | Iterable<unknown>
    ? Plain<Leaf<T>>[]
    : Same<T>;

export type Flattened<T> = T extends TypedArray | Container
  ? AtDepth<T, Previous<Depth<T>>>
  : T extends Iterable<infer Item>
    ? (Item extends Iterable<infer Inner> & object ? Plain<Inner> : Widen<NonNullable<Item>>)[]
    : never;

/** One position, or an array of them. */
export type PositionsArgument = number | bigint | null | ArrayLike;

type SharedDepth<Arrays> = [Arrays] extends [never] ? 0 : Depth<Arrays>;
type DepthOfPositions<P extends readonly unknown[]> = SharedDepth<Extract<P[number], ArrayLike>>;

export type Taken<T, P extends readonly unknown[]> = [P['length'], DepthOfPositions<P>] extends [1, 1]
  ? Same<T>
  : [P['length'], DepthOfPositions<P>] extends [1, 0]
    ? ItemOf<T>
    : T extends Iterable<unknown>
      ? Minus<Depth<T>, P['length']> extends infer Left extends number
        ? AtDepth<T, Plus<Left, DepthOfPositions<P>>>
        : never
      : { -readonly [K in keyof T]: Taken<T[K], P> };

export type Filtered<T, M> =
  T extends NDArray<infer D, infer N>
    ? Depth<M> extends 1
      ? T
      : 1 extends Depth<M>
        ? T | Ragged<D, N>
        : Ragged<D, N>
    : Same<T>;

export type Coordinates<T> = T extends TypedArray | Container ? NDArray<'int32', 2> : number[][];

export type Broadcast<T, S> = T extends TypedArray | NDArray
  ? NDArray<InferDType<T> & DType, RankOf<S>>
  : AtDepth<T, RankOf<S>>;

/** Those of `Parts` whose form is the latest. */
type Latest<Parts, Order extends unknown[] = [Ragged, NDArray, readonly unknown[], Column]> = Order extends [
  infer Form,
  ...infer Earlier,
]
  ? [Extract<Parts, Form>] extends [never]
    ? Latest<Parts, Earlier>
    : Extract<Parts, Form>
  : Parts;

type PartOf<Parts> = Parts extends Iterable<infer Part> ? Part : never;

/** One member of a union: an intersection of functions is an overload, of which inference reads the last. */
type OneOf<Union> = (Union extends unknown ? (each: () => Union) => void : never) extends (
  each: infer All,
) => void
  ? All extends () => infer Last
    ? Last
    : never
  : never;

/** A Column of each of the dtypes, as a list of operands. */
type Operands<All, One = OneOf<All>> = [All] extends [never]
  ? []
  : [Column<One & DType>, ...Operands<Exclude<All, One>>];

/** The dtype that the parts promote to. */
type JoinedDType<Part, All extends ColumnDType = InferDType<Part>> = DType extends All
  ? All
  : [All] extends [DType]
    ? Common<Operands<All>> & ColumnDType
    : All;

type JoinedAt<Part, Deeper extends boolean> = [Latest<Part>] extends [TypedArray | Container]
  ? Holding<
      Latest<Part>,
      JoinedDType<Part>,
      Deeper extends true ? Next<Depth<Latest<Part>>> : Depth<Latest<Part>>
    >
  : Deeper extends true
    ? Plain<Part>[]
    : [Part] extends [Iterable<unknown>]
      ? Plain<PartOf<Part>>[]
      : Same<Latest<Part>>;

export type Joined<Parts> = JoinedAt<PartOf<Parts>, false>;
export type Stacked<Parts> = JoinedAt<PartOf<Parts>, true>;

/** The axis that some options name: `undefined` if they name none. */
export type AxisIn<O> = 'axis' extends keyof O ? O['axis'] : undefined;
