/** How the type of an elementwise result follows from those of its operands. */
import type { Column } from '../arrays/column.js';
import type { NDArray } from '../arrays/ndarray.js';
import type { Ragged } from '../arrays/ragged.js';
import type { ArrayLike, Depth, Flat, Previous, Scalar } from '../arrays/types.js';
import type { ColumnDType, Complex, DType, TypedArray, Value } from '../dtypes.js';
import type { Common, Rules } from './promotion.js';

/** What an elementwise function takes: a scalar, or an array of any form. */
export type Operand = Scalar | Complex | ArrayLike;

/** The option that says what happens when lists differ in length. */
export interface LengthsOption {
  /** `'equal'`, the default, makes it an error. `'shortest'` cuts them as zip does. */
  lengths?: 'equal' | 'shortest';
}

/** The options of every elementwise function. */
export interface ElementwiseOptions<D extends ColumnDType = ColumnDType, Out extends object = object>
  extends LengthsOption {
  /** An array to write the result to, and return. It may be an operand. */
  out?: Out;
  /** The dtype to convert the result to, as assigning to a typed array does. */
  dtype?: D;
}

/** The operands in a list: each of a tuple, or one that stands for all. */
export type ItemsOf<List> = List extends readonly [unknown, ...unknown[]]
  ? [...List]
  : List extends Iterable<infer Item>
    ? [Item]
    : [];

type Larger<A extends number, B extends number, X extends number = A, Y extends number = B> = number extends
  | A
  | B
  ? number
  : X extends 0
    ? B
    : Y extends 0
      ? A
      : Larger<A, B, Previous<X>, Previous<Y>>;

/** The most levels that any operand has. */
export type Deepest<Operands, Most extends number = 0> = Operands extends readonly [
  infer First,
  ...infer Rest,
]
  ? Deepest<Rest, Larger<Most, First extends ArrayLike ? Depth<First> : 0>>
  : Most;

/** The items of a list, or the value itself, which stands against each item of its partner. */
type Below<T> = T extends ArrayLike ? (T extends Iterable<infer Item> ? Item : never) : T;

/** Two operands' lists lined up, with `V` for each leaf. `Null` is what a null inside a list gives. */
type Zip<A, B, V, Null> = unknown extends A | B
  ? unknown
  : A extends null | undefined
    ? [Null] extends [never]
      ? Zip<0, B, V, Null>
      : null
    : B extends null | undefined
      ? [Null] extends [never]
        ? Zip<A, 0, V, Null>
        : null
      : A extends ArrayLike
        ? Zip<Below<A>, Below<B>, V, Null>[]
        : B extends ArrayLike
          ? Zip<A, Below<B>, V, Null>[]
          : V;

type ListOr0<T> = T extends ArrayLike ? T : 0;

/** The plain lists of all the operands lined up, with `V` for each leaf. */
export type Zipped<Operands, V, Null = null, Lined = 0> = Operands extends readonly [
  infer First,
  ...infer Rest,
]
  ? Rest extends []
    ? Zip<Lined, ListOr0<First>, V, Null>
    : Zipped<Rest, V, Null, Zip<Lined, ListOr0<First>, 0, Null>>
  : V;

type FormOf<T> = T extends TypedArray
  ? 'typed'
  : T extends Column
    ? 'column'
    : T extends Ragged
      ? 'ragged'
      : T extends NDArray
        ? T['ndim'] extends 0
          ? 'scalar'
          : 'ndarray'
        : T extends ArrayLike
          ? 'plain'
          : 'scalar';

/** The forms that each form gives way to. */
interface Later {
  scalar: 'typed' | Later['typed'];
  typed: 'column' | Later['column'];
  column: 'plain' | Later['plain'];
  plain: 'ndarray' | 'ragged';
  ndarray: 'ragged';
  ragged: never;
}

type Winner<A, B> = A extends keyof Later ? (B extends Later[A] ? B : A) : never;

/** The form of the result. */
export type FormOfAll<Operands, Form = 'scalar'> = Operands extends readonly [infer First, ...infer Rest]
  ? FormOfAll<Rest, Winner<Form, FormOf<First>>>
  : Form;

/** A container of a form, or the nearest that can hold the dtype, and nulls if there may be any. */
export type Contained<Form, D extends ColumnDType, N extends number, Null = never> = Form extends 'ragged'
  ? Ragged<D, N>
  : Form extends 'column'
    ? Column<D>
    : [Null] extends [never]
      ? Form extends 'typed'
        ? D extends 'bool'
          ? Uint8Array
          : Flat<D>
        : [D] extends [DType]
          ? NDArray<D, N>
          : Nullable<D, N>
      : Nullable<D, N>;

type Nullable<D extends ColumnDType, N extends number> = number extends N
  ? Column<D> | Ragged<D>
  : N extends 1
    ? Column<D>
    : Ragged<D, N>;

type NullOf<T> = T extends null | undefined ? null : never;

type Answer<
  Operands extends readonly unknown[],
  D extends ColumnDType,
  Form = FormOfAll<Operands>,
  Null = NullOf<Operands[number]>,
> = Form extends 'scalar'
  ? Value[D] | Null
  : Form extends 'plain'
    ? Zipped<Operands, Value[D] | Null>
    : Contained<Form, D, Deepest<Operands>, Null>;

/** The result of an elementwise call: `out` if there is one, or else the form of the operands in dtype `D`. */
export type Result<Operands extends readonly unknown[], Natural, D, Out> = (
  [Out] extends [never]
    ? 0 extends 1 & Operands[number]
      ? Operands[number]
      : Answer<Operands, ([D] extends [never] ? Natural : D) & ColumnDType>
    : Out
) extends infer R extends Operand
  ? R
  : unknown & Operand;

/** The result of a function that picks among `Choices`, as `Deciders` say. */
export type Picked<Deciders extends readonly unknown[], Choices extends readonly unknown[], D, Out> = Result<
  [...Deciders, ...Choices],
  Common<Choices, true>,
  D,
  Out
>;

/** An elementwise function of one operand. The result has its form. */
export type Unary<Rule extends keyof Rules<[]>> = <
  X extends Operand,
  D extends ColumnDType = never,
  Out extends object = never,
>(
  x: X,
  options?: ElementwiseOptions<D, Out>,
) => Result<[X], Rules<[X]>[Rule], NoInfer<D>, NoInfer<Out>>;

/** An elementwise function of two operands, which broadcast. */
export type Binary<Rule extends keyof Rules<[]>> = <
  A extends Operand,
  B extends Operand,
  D extends ColumnDType = never,
  Out extends object = never,
>(
  a: A,
  b: B,
  options?: ElementwiseOptions<D, Out>,
) => Result<[A, B], Rules<[A, B]>[Rule], NoInfer<D>, NoInfer<Out>>;
