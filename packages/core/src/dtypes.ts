import { fail, show } from './errors.js';

/** A complex number in plain form. */
export interface Complex {
  re: number;
  im: number;
}

/** The typed array that stores each dtype. */
export interface Storage {
  bool: Uint8Array;
  int8: Int8Array;
  uint8: Uint8Array;
  int16: Int16Array;
  uint16: Uint16Array;
  int32: Int32Array;
  uint32: Uint32Array;
  int64: BigInt64Array;
  uint64: BigUint64Array;
  float32: Float32Array;
  float64: Float64Array;
  complex128: Float64Array;
  date: Float64Array;
  string: Uint8Array;
}

/** One value of each dtype, in plain form. */
export interface Value {
  bool: boolean;
  int8: number;
  uint8: number;
  int16: number;
  uint16: number;
  int32: number;
  uint32: number;
  int64: bigint;
  uint64: bigint;
  float32: number;
  float64: number;
  complex128: Complex;
  date: Date;
  string: string;
}

/** The dtypes of a `Column` or a `Ragged`. */
export type ColumnDType = keyof Storage;
/** The dtypes of an `NDArray`. */
export type DType = Exclude<ColumnDType, 'date' | 'string'>;
/** The dtypes that are stored as numbers. */
export type FixedDType = Exclude<ColumnDType, 'string'>;
/** The dtypes that have a typed array of their own. */
export type TypedDType = Exclude<DType, 'bool' | 'complex128'>;
export type TypedArray = Storage[DType] | Uint8ClampedArray;

/** The dtype of a typed array. */
export type DTypeOf<T> = T extends Uint8ClampedArray
  ? 'uint8'
  : { [D in TypedDType]: T extends Storage[D] ? D : never }[TypedDType];

export const CONSTRUCTORS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

/** In the order of `DType` in Rust, which takes a dtype as its position here. */
export const TYPED_DTYPES = Object.keys(CONSTRUCTORS) as readonly TypedDType[];
export const DTYPES: readonly DType[] = ['bool', ...TYPED_DTYPES, 'complex128'];
export const COLUMN_DTYPES: readonly ColumnDType[] = [...DTYPES, 'date', 'string'];

const BY_TAG = new Map<string | undefined, TypedDType>([
  ...TYPED_DTYPES.map((dtype) => [CONSTRUCTORS[dtype].name, dtype] as const),
  ['Uint8ClampedArray', 'uint8'],
]);

/** Reads the name that the engine keeps for a typed array, which holds in any realm and subclass. */
const tagOf = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Int8Array.prototype), Symbol.toStringTag)
  ?.get as (this: unknown) => string | undefined;

/** The dtype of a typed array, and undefined for anything else. */
export function typedDType(value: unknown): TypedDType | undefined {
  return BY_TAG.get(tagOf.call(value));
}

export function isTyped(value: unknown): value is TypedArray {
  return typedDType(value) !== undefined;
}

/** The dtype of the typed array that stores a dtype. */
export function storageOf(dtype: ColumnDType): TypedDType {
  if (dtype === 'bool' || dtype === 'string') return 'uint8';
  return dtype === 'complex128' || dtype === 'date' ? 'float64' : dtype;
}

/** The number by which the addon knows the storage of a dtype. */
export function codeOf(dtype: ColumnDType): number {
  return TYPED_DTYPES.indexOf(storageOf(dtype));
}

/** How many stored numbers make one value. */
export function lanesOf(dtype: ColumnDType): number {
  return dtype === 'complex128' ? 2 : 1;
}

export function isInteger(dtype: ColumnDType): boolean {
  return dtype.includes('int');
}

export function isWide(dtype: ColumnDType): dtype is 'int64' | 'uint64' {
  return dtype === 'int64' || dtype === 'uint64';
}

/** The dtype that two arrays give together, as in NumPy 2. */
export function promote(a: DType, b: DType): DType {
  if (a === b || b === 'bool') return a;
  if (a === 'bool') return b;
  if (a === 'complex128' || b === 'complex128') return 'complex128';
  const bitsOf = (dtype: TypedDType): number => CONSTRUCTORS[dtype].BYTES_PER_ELEMENT * 8;
  if (a[0] === b[0]) return bitsOf(a) > bitsOf(b) ? a : b;
  // The narrower kind needs twice its bits in the wider one: unsigned in signed, or integer in float.
  const [wider, narrower] = a[0] < b[0] ? [a, b] : [b, a];
  const bits = Math.max(bitsOf(wider), 2 * bitsOf(narrower));
  return bits > 64 ? 'float64' : (`${wider[0] === 'f' ? 'float' : 'int'}${bits}` as DType);
}

/** A `dtype` option, which must be one of `allowed`. */
export function readDType<D extends ColumnDType>(value: unknown, allowed: readonly D[]): D {
  if (allowed.includes(value as D)) return value as D;
  return fail('TYPE', `dtype must be one of ${allowed.join(', ')}, but is ${show(value)}`);
}
