/** The types of `apply`, `vectorize` and `outer`. */
import type { Column } from '../arrays/column.js';
import type { NDArray } from '../arrays/ndarray.js';
import type { Ragged } from '../arrays/ragged.js';
import type { ArrayLike, Next, Previous } from '../arrays/types.js';
import type { ColumnDType, Complex, Value } from '../dtypes.js';
import type { ScalarOf } from './scalar.js';
import type { Contained, Deepest, FormOfAll, LengthsOption, Zipped } from './types.js';

/** The options of `apply`. */
export interface ApplyOptions<D extends ColumnDType = ColumnDType> extends LengthsOption {
  /** The dtype to convert the results to. Those in a typed array or a container are `float64` by default. */
  dtype?: D;
}

/** The options of `vectorize`. */
export interface VectorizeOptions<D extends ColumnDType = ColumnDType, Always extends boolean = boolean>
  extends ApplyOptions<D> {
  /** Whether a call on scalars gives a list of its one result. */
  alwaysArray?: Always;
}

type LeafOf<T, Seen extends number = 0> = number extends Seen
  ? never
  : 0 extends 1 & T
    ? T
    : T extends ScalarOf<infer Inner>
      ? Inner
      : T extends NDArray | Ragged
        ? Value[T['dtype']]
        : T extends Column
          ? Value[T['dtype']] | null
          : T extends ArrayLike
            ? T extends Iterable<infer Item>
              ? LeafOf<Item, Next<Seen>>
              : never
            : T;

/** Columns as their records, and any other operand as it is. */
type Listed<T> = 0 extends 1 & T
  ? T
  : T extends Record<string, ArrayLike>
    ? [keyof T] extends [never]
      ? T
      : { [K in keyof T]: T[K] extends Iterable<infer Item> ? Item : never }[]
    : T;

type AllListed<Operands> = { [K in keyof Operands]: Listed<Operands[K]> };

/** What a callback is given for each operand. */
export type Leaves<Operands extends readonly unknown[]> = {
  [K in keyof Operands]: LeafOf<Listed<Operands[K]>>;
};

type Packed<R, D> = [D] extends [never]
  ? [NonNullable<R>] extends [never]
    ? 'float64'
    : [NonNullable<R>] extends [string]
      ? 'string'
      : [NonNullable<R>] extends [Date]
        ? 'date'
        : [Extract<R, Complex>] extends [never]
          ? 'float64'
          : 'complex128'
  : D & ColumnDType;

type Converted<R, D> = [D] extends [never] ? R : Value[D & ColumnDType] | Extract<R, null>;

type InForm<Form, Plain, R, D, N extends number> = Form extends 'scalar'
  ? Converted<R, D>
  : Form extends 'plain'
    ? Plain
    : Contained<Form, Packed<R, D>, N, Extract<R, null | undefined>>;

/** The results of a callback that returns `R`, in the form of the operands. */
export type Applied<Operands extends readonly unknown[], R, D, All = AllListed<Operands>> = Operands extends
  | readonly []
  | readonly [unknown, ...unknown[]]
  ? InForm<FormOfAll<All>, Zipped<All, Converted<R, D>, never>, R, D, Deepest<All>>
  : unknown;

/** A leaf, or an array of such. */
type Lifted<T> =
  | T
  | ScalarOf<T>
  | NDArray
  | Ragged
  | Column
  | (Iterable<Lifted<T>> & object)
  | ([T] extends [object] ? { [K in keyof T]: Iterable<T[K]> & object } : never);

/** A function of leaves that takes scalars or arrays, and answers in kind. */
export type Vectorized<Parameters extends unknown[], R, D = never, Always = false> = <
  Operands extends { [K in keyof Parameters]: Lifted<Parameters[K]> },
>(
  ...operands: Operands
) => Always extends true
  ? FormOfAll<AllListed<Operands>> extends 'scalar'
    ? Converted<R, D>[]
    : Applied<Operands, R, D>
  : Applied<Operands, R, D>;

type Sum<A extends number, B extends number> = number extends A | B
  ? number
  : B extends 0
    ? A
    : Sum<Next<A>, Previous<B>>;

/** The results of a callback in the lists of `A`, and within them those of `B`. */
export type Outer<
  A,
  B,
  R,
  D,
  X = Listed<A>,
  Y = Listed<B>,
  Form = FormOfAll<[X, Y]>,
  N extends number = Sum<Deepest<[X]>, Deepest<[Y]>>,
> = InForm<
  Form extends 'typed' | 'column' ? (N extends 1 ? Form : 'ndarray') : Form,
  Zipped<[X], Zipped<[Y], Converted<R, D>, never>, never>,
  R,
  D,
  N
>;
