/** Hands a call to the addon as one list of numbers and one of buffers, which `request.rs` reads. */
import { types } from 'node:util';
import type { Evaluated } from '../../../bindings/loader.js';
import { write } from '../arrays/write.js';
import {
  COLUMN_DTYPES,
  type ColumnDType,
  type FixedDType,
  isTyped,
  type TypedArray,
  typedDType,
} from '../dtypes.js';
import { type Layout, lists, nullCount, numbers, strings } from '../layouts/layout.js';
import { grown } from '../memory.js';
import { native } from '../native.js';
import type { Expression } from './expression.js';
import type { Frame, Source } from './operands.js';

const NUMBER = 0;
const WALKS = { scalar: 1, flat: 2, strided: 3, repeated: 4 };
const CODES = new Map(COLUMN_DTYPES.map((dtype, code) => [dtype, code]));
const FLOAT64 = COLUMN_DTYPES.indexOf('float64');
/** The type of null, and the absence of a `dtype` option. */
const NO_TYPE = COLUMN_DTYPES.length;

/** Shared by all calls: none of the user's code runs between filling it and the addon's reading it. */
let header = new Float64Array(256);
let filled = 0;

function put(value: number): void {
  if (filled === header.length) header = grown(header, filled + 1);
  header[filled++] = value;
}

function putSource(source: Source, buffers: TypedArray[]): void {
  if (source === null || typeof source === 'number') {
    put(NUMBER);
    put(source === null ? NO_TYPE : FLOAT64);
    put(source ?? 0);
    return;
  }
  const { leaves } = source;
  put(WALKS[source.walk]);
  put(CODES.get(leaves.kind === 'strings' ? 'string' : leaves.dtype) as number);
  if (leaves.kind === 'strings') buffers.push(leaves.bytes, leaves.offsets);
  else buffers.push(leaves.data);
  put(leaves.validity ? 1 : 0);
  if (leaves.validity) buffers.push(leaves.validity);
  if (source.walk === 'repeated') put(source.level);
  else if (source.walk === 'strided') {
    put(source.offset);
    for (const stride of source.strides) put(stride);
  }
}

function putCall(
  { shape, levels }: Frame,
  sources: readonly Source[],
  dtype: ColumnDType | undefined,
): TypedArray[] {
  const buffers: TypedArray[] = [];
  filled = 0;
  put(dtype === undefined ? NO_TYPE : (CODES.get(dtype) as number));
  put(shape.length);
  for (const length of shape) put(length);
  put(levels.length);
  for (const level of levels) {
    put(level.length);
    put(level.kind === 'rows' ? level.size : -1);
    if (level.kind === 'lists') buffers.push(level.offsets);
  }
  put(sources.length);
  for (const source of sources) putSource(source, buffers);
  return buffers;
}

function valuesOf(result: TypedArray | Evaluated): Layout {
  if (isTyped(result)) return numbers(typedDType(result) as FixedDType, result);
  const { data, offsets, validity } = result;
  const leaves = offsets
    ? strings(data as Uint8Array, offsets)
    : numbers(COLUMN_DTYPES[result.dtype] as FixedDType, data);
  const values = result.lists ? lists(result.lists, leaves) : leaves;
  if (!validity) return values;
  const masked = { ...values, validity };
  return nullCount(masked) === 0 ? values : masked;
}

function isClamped(array: TypedArray): boolean {
  return array.BYTES_PER_ELEMENT === 1 && types.isUint8ClampedArray(array);
}

/** @internal The values of an expression over a frame. */
export function run(
  { script }: Expression,
  frame: Frame,
  sources: readonly Source[],
  dtype?: ColumnDType,
): Layout {
  const buffers = putCall(frame, sources, dtype);
  return valuesOf(native.evaluateExpression(script, header, buffers));
}

/** @internal Writes the values of an expression to `target`. */
export function runInto(
  { script }: Expression,
  frame: Frame,
  sources: readonly Source[],
  target: Source,
  dtype?: ColumnDType,
): void {
  const buffers = putCall(frame, sources, dtype);
  const at = buffers.length;
  putSource(target, buffers);
  native.evaluateInto(script, header, buffers, isClamped(buffers[at]));
}

function putTyped(array: TypedArray, buffers: TypedArray[]): void {
  put(WALKS.flat);
  put(array instanceof Float64Array ? FLOAT64 : (CODES.get(typedDType(array) as ColumnDType) as number));
  put(0);
  buffers.push(array);
}

/** The one length of the typed arrays among some numbers, or 0 if there is none or anything else is there. */
function flatLength(values: readonly unknown[]): number {
  let length = 0;
  for (const value of values) {
    if (typeof value === 'number') continue;
    const own = value instanceof Float64Array || isTyped(value) ? value.length : 0;
    if (own === 0 || (length > 0 && own !== length)) return 0;
    length = own;
  }
  return length;
}

/**
 * @internal The short way for the commonest call, on numbers and typed arrays of one length, where reading
 * and lining them up would cost more than the work. It gives undefined for any other call.
 */
export function runFlat({ script, texts }: Expression, values: readonly unknown[], out: unknown): unknown {
  const length = texts.length > 0 ? 0 : flatLength(values);
  if (length === 0 || (out !== undefined && flatLength([out]) !== length)) return undefined;
  const buffers: TypedArray[] = [];
  filled = 0;
  put(NO_TYPE);
  put(1);
  put(length);
  put(0);
  put(values.length);
  for (const value of values) {
    if (typeof value === 'number') putSource(value, buffers);
    else putTyped(value as TypedArray, buffers);
  }
  if (out === undefined) {
    const result = native.evaluateExpression(script, header, buffers);
    return ArrayBuffer.isView(result) ? result : write(valuesOf(result), 'typed');
  }
  putTyped(out as TypedArray, buffers);
  native.evaluateInto(script, header, buffers, isClamped(out as TypedArray));
  return out;
}
