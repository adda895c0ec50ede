export type Typed =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float32Array
  | Float64Array;
export type Int32s = Int32Array;
export type Bytes = Uint8Array;
export type Float64s = Float64Array;
export type Out = Typed;
export type Wire = readonly (number | string | Typed)[];
export type Flat = (number | string | Typed)[];
export type Copied = Wire;
