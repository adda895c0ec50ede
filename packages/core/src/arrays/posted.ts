/** A Column or a Ragged that was posted to another thread. It arrives as a plain object of its buffers. */
import { COLUMN_DTYPES, isTyped, lanesOf, storageOf, type TypedArray, typedDType } from '../dtypes.js';
import { fail, MAX_DEPTH, show } from '../errors.js';
import { type Layout, lists, numbers, strings } from '../layouts/layout.js';
import { checkAttached } from '../memory.js';
import { isRecord } from '../options.js';
import { tooDeep } from './measure.js';
import { checkOffsets } from './offsets.js';
import { foreignArray, readArray } from './read.js';

function buffer<T extends TypedArray>(value: unknown, dtype: string, name: string, least = 0): T {
  if (!isTyped(value) || typedDType(value) !== dtype)
    fail('TYPE', `${name} must be a typed array of ${dtype}, but is ${show(value)}`);
  checkAttached(value, name);
  if (value.length < least) fail('SHAPE', `${name} has ${value.length} items, but needs ${least}`);
  return value as T;
}

function isPosted(value: unknown): value is Record<string, unknown> & { length: number } {
  if (!isRecord(value) || !('values' in value && 'offsets' in value && 'validity' in value)) return false;
  return (
    typeof value.dtype === 'string' && Number.isSafeInteger(value.length) && (value.length as number) >= 0
  );
}

/** The layout of an array of any form, or of a posted container, whose buffers are checked and not copied. */
export function readPosted(value: unknown, name: string, depth = 0): Layout {
  if (!isPosted(value)) return readArray((depth > 0 && foreignArray(value, name)) || value, name).layout;
  if (depth > MAX_DEPTH) tooDeep(name.split('.')[0]);
  const { length, values } = value;
  const validity =
    value.validity === null
      ? null
      : buffer<Uint8Array>(value.validity, 'uint8', `${name}.validity`, Math.ceil(length / 8));
  const offsetsInto = (limit: number): Int32Array => {
    const offsets = buffer<Int32Array>(value.offsets, 'int32', `${name}.offsets`, length + 1).subarray(
      0,
      length + 1,
    );
    checkOffsets(offsets, limit, `${name}.offsets`);
    return offsets;
  };
  if ('depth' in value) {
    const items = readPosted(values, `${name}.values`, depth + 1);
    return lists(offsetsInto(items.length), items, validity);
  }
  const dtype =
    COLUMN_DTYPES.find((own) => own === value.dtype) ??
    fail('TYPE', `${name}.dtype is ${show(value.dtype)}, which is no dtype`);
  if (dtype === 'string') {
    const bytes = buffer<Uint8Array>(values, 'uint8', `${name}.values`);
    return strings(bytes, offsetsInto(bytes.length), validity);
  }
  const size = length * lanesOf(dtype);
  return numbers(dtype, buffer(values, storageOf(dtype), `${name}.values`, size).subarray(0, size), validity);
}
