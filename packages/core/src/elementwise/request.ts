/** Hands a call to the addon as one list of numbers and one of buffers, which `request.rs` reads. */
import {
  COLUMN_DTYPES,
  type ColumnDType,
  type FixedDType,
  isTyped,
  type TypedArray,
  typedDType,
} from '../dtypes.js';
import { type Leaves, nullCount, numbers, strings } from '../layouts/layout.js';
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

/** @internal The values of an expression over a frame. */
export function run(
  { script }: Expression,
  frame: Frame,
  sources: readonly Source[],
  dtype?: ColumnDType,
): Leaves {
  const buffers = putCall(frame, sources, dtype);
  const result = native.evaluateExpression(script, header, buffers);
  if (isTyped(result)) return numbers(typedDType(result) as FixedDType, result);
  const { data, offsets, validity } = result;
  const leaves = offsets
    ? strings(data as Uint8Array, offsets, validity)
    : numbers(COLUMN_DTYPES[result.dtype] as FixedDType, data, validity);
  return validity && nullCount(leaves) === 0 ? { ...leaves, validity: null } : leaves;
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
  const isClamped =
    buffers[at].BYTES_PER_ELEMENT === 1 && buffers[at][Symbol.toStringTag] === 'Uint8ClampedArray';
  native.evaluateInto(script, header, buffers, isClamped);
}
