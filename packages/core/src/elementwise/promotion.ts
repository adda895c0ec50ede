/** The dtype of an elementwise result, worked out by the compiler as the addon does at run time. */

import type { InferDType } from '../arrays/types.js';
import type { ColumnDType, DType } from '../dtypes.js';

/** What each dtype can be converted to without loss, or else by NumPy's leave. */
interface Widens {
  bool: DType;
  int8: 'int8' | Widens['int16'];
  uint8: 'uint8' | Widens['int16'] | Widens['uint16'];
  int16: 'int16' | Widens['int32'] | 'float32';
  uint16: 'uint16' | Widens['int32'] | Widens['uint32'] | 'float32';
  int32: 'int32' | Widens['int64'];
  uint32: 'uint32' | Widens['int64'] | 'uint64';
  int64: 'int64' | Widens['float64'];
  uint64: 'uint64' | Widens['float64'];
  float32: 'float32' | Widens['float64'];
  float64: 'float64' | 'complex128';
  complex128: 'complex128';
}

/** The dtypes, each before any that it widens to. */
export type NarrowestFirst = [
  'bool',
  'int8',
  'uint8',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'int64',
  'uint64',
  'float32',
  'float64',
  'complex128',
];

type Narrowest<Among, Order = NarrowestFirst> = Order extends [infer First, ...infer Rest]
  ? First extends Among
    ? First
    : Narrowest<Among, Rest>
  : 'complex128';

/** The dtype that two arrays give together. `none` stands for no array. */
type Promote<A, B> = A extends 'none'
  ? B
  : B extends 'none' | A
    ? A
    : A extends DType
      ? B extends DType
        ? Narrowest<Widens[A] & Widens[B]>
        : B
      : A;

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type Tens = `${Digit}` | `${Digit}${Digit}`;
type Digits<Text, Count extends 0[] = []> = Text extends `${Digit}${infer Rest}`
  ? Digits<Rest, [...Count, 0]>
  : Count['length'];

/** Whether these digits surely fit, surely do not, or may. Only bytes are told apart exactly. */
type SizeFits<Text, D> = D extends 'int8'
  ? Text extends Tens | `1${0 | 1}${Digit}` | `12${Exclude<Digit, 8 | 9>}`
    ? true
    : Text extends '128'
      ? boolean
      : false
  : D extends 'uint8'
    ? Text extends Tens | `1${Digit}${Digit}` | `2${0 | 1 | 2 | 3 | 4}${Digit}` | `25${0 | 1 | 2 | 3 | 4 | 5}`
      ? true
      : false
    : Digits<Text> extends (
          D extends 'int16' | 'uint16'
            ? 1 | 2 | 3 | 4
            : D extends 'int32' | 'uint32'
              ? Digit
              : Digit | 10 | 11 | 12 | 13 | 14 | 15 | 16
        )
      ? true
      : boolean;

/** Whether the integer dtype holds a number. It is `boolean` when only the run time knows. */
type Fits<N extends number, D> = number extends N
  ? boolean
  : `${N}` extends `${bigint}`
    ? `${N}` extends `-${infer Size}`
      ? D extends `u${string}`
        ? false
        : SizeFits<Size, D>
      : SizeFits<`${N}`, D>
    : false;

type IfFits<Fit, D> = Fit extends true ? D : 'float64';

/** The dtype that an array, or no array, has beside one scalar. */
type BesideScalar<D, S, OnlySelects> = S extends number
  ? D extends 'float32' | 'complex128' | 'date' | 'string'
    ? D
    : D extends (OnlySelects extends true ? `${string}int${string}` : 'int64' | 'uint64')
      ? IfFits<Fits<S, D>, D>
      : 'float64'
  : D;

type Strong<T> = T extends number | null | undefined
  ? 'none'
  : T extends bigint
    ? 'none'
    : InferDType<T> extends infer D
      ? 'int64' | 'uint64' extends D
        ? ColumnDType extends D
          ? D
          : DType extends D
            ? D
            : 'int64'
        : D
      : never;

type OfArrays<Operands, D = 'none'> = Operands extends readonly [infer First, ...infer Rest]
  ? OfArrays<Rest, Promote<D, Strong<First>>>
  : D;

type WithBigInts<D, Operands> = Operands extends readonly [infer First, ...infer Rest]
  ? WithBigInts<
      First extends bigint
        ? D extends 'uint64'
          ? `${First}` extends `-${string}`
            ? 'float64'
            : D
          : Promote<D, 'int64'>
        : D,
      Rest
    >
  : D;

type WithNumbers<D, Operands, OnlySelects> = Operands extends readonly [infer First, ...infer Rest]
  ? WithNumbers<BesideScalar<D, First, OnlySelects>, Rest, OnlySelects>
  : D extends 'none'
    ? 'float64'
    : D;

/** The dtype that operands are brought to. */
export type Common<Operands, OnlySelects = false> = WithNumbers<
  WithBigInts<OfArrays<Operands>, Operands>,
  Operands,
  OnlySelects
>;

type Numeric<D> = Exclude<D, 'string' | 'date'>;
type Floating<D> = D extends 'float32' | 'complex128' ? D : 'float64';

/** The dtype of a result, by the kind of function. `D` is the common dtype of the operands. */
export interface Rules<Operands, D = Common<Operands>> {
  sum: Exclude<D, 'string'>;
  difference: Operands extends readonly [unknown, infer B]
    ? Strong<B> extends 'date'
      ? 'float64'
      : Exclude<D, 'string'>
    : never;
  product: Numeric<D>;
  quotient: D extends 'bool' ? 'int8' : Numeric<D>;
  float: Floating<D>;
  same: Numeric<D>;
  part: D extends 'complex128' ? 'float64' : Numeric<D>;
  selection: Common<Operands, true>;
  truth: 'bool';
}
