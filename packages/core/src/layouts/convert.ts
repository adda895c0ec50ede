import { codeOf, type DType, type FixedDType, isWide, promote, storageOf } from '../dtypes.js';
import { fail } from '../errors.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import { type Numbers, numbers } from './layout.js';

/** The real (0) or imaginary (1) parts of complex numbers. */
export function lane(layout: Numbers, which: 0 | 1): Numbers {
  return numbers('float64', native.contiguous(layout.data, which, [layout.length], [2]), layout.validity);
}

/** Converts as assigning to a typed array does. Complex to real keeps the real part. No copy if it can. */
export function convert(layout: Numbers, dtype: FixedDType): Numbers {
  const { data, length, validity } = layout;
  if (layout.dtype === dtype) return layout;
  if (dtype === 'complex128') {
    const [real, pairs] = [convert(layout, 'float64').data as Float64Array, allocate(dtype, 2 * length)];
    for (let at = 0; at < length; at++) pairs[2 * at] = real[at];
    return numbers(dtype, pairs, validity);
  }
  if (layout.dtype === 'complex128') {
    if (dtype !== 'bool') return convert(lane(layout, 0), dtype);
    const pairs = native.truth(data);
    return numbers(dtype, native.truth(new Uint16Array(pairs.buffer)), validity);
  }
  if (dtype === 'bool') return numbers(dtype, native.truth(data), validity);
  const isStored = storageOf(layout.dtype) === storageOf(dtype);
  return numbers(dtype, isStored ? data : native.convert(data, codeOf(dtype)), validity);
}

/** The first position whose value `dtype` would change, or -1. */
export function firstMisfit(layout: Numbers, dtype: FixedDType): number {
  if (layout.dtype === dtype) return -1;
  if (layout.dtype === 'complex128') {
    const real = firstMisfit(lane(layout, 0), dtype);
    const isImaginary = native.truth(lane(layout, 1).data);
    const imaginary = native.firstChange(isImaginary, allocate('uint8', layout.length), layout.validity);
    return real < 0 || (imaginary >= 0 && imaginary < real) ? imaginary : real;
  }
  return native.firstChange(
    layout.data,
    convert(layout, dtype === 'complex128' ? 'float64' : dtype).data,
    layout.validity,
  );
}

/** As `convert`, but a 64-bit integer that a float would round is a `RANGE` error. */
export function convertUnrounded(layout: Numbers, dtype: FixedDType, name: string): Numbers {
  const at = isWide(layout.dtype) && storageOf(dtype).startsWith('float') ? firstMisfit(layout, dtype) : -1;
  if (at >= 0)
    fail('RANGE', `${name} holds ${layout.data[at]}n, which ${dtype} would round; use astype to allow that`);
  return convert(layout, dtype);
}

/** A dtype that holds every value of the parts exactly, if there is one. Dates go only with dates. */
export function commonDType(parts: readonly Numbers[]): FixedDType | undefined {
  if (parts.every((part) => part.dtype === parts[0].dtype)) return parts[0].dtype;
  const promoted = parts.map((part) => part.dtype as DType).reduce(promote);
  if (!parts.some((part) => isWide(part.dtype)) || isWide(promoted)) return promoted;
  const hasFloats = parts.some((part) => part.dtype.startsWith('float'));
  const candidates: readonly DType[] =
    promoted === 'complex128'
      ? [promoted]
      : hasFloats
        ? [promoted, 'int64', 'uint64']
        : ['int64', 'uint64', promoted];
  return candidates.find((dtype) => parts.every((part) => firstMisfit(part, dtype) < 0));
}

/** Whole numbers as an Int32Array, without a copy if they are one. */
export function toInt32(layout: Numbers, name: string): Int32Array {
  const at = firstMisfit(layout, 'int32');
  if (at >= 0)
    fail('RANGE', `${name}[${at}] must be a whole number that fits int32, but is ${layout.data[at]}`);
  return convert(layout, 'int32').data as Int32Array;
}
