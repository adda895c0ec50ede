import { asarray, Column, NDArray, Ragged } from 'deckle';

/**
 * A value's form, dtype and items as plain data. Two views that show the same items give the same
 * description whatever their strides, offsets or buffers.
 */
export function describe(value) {
  if (value instanceof NDArray) {
    return { form: 'NDArray', dtype: value.dtype, shape: [...value.shape], items: value.toArray() };
  }
  if (value instanceof Column) return { form: 'Column', dtype: value.dtype, items: value.toArray() };
  if (value instanceof Ragged) return { form: 'Ragged', dtype: value.dtype, items: value.toArray() };
  if (ArrayBuffer.isView(value)) return { form: value[Symbol.toStringTag], items: [...value] };
  if (Array.isArray(value)) return value.map(describe);
  if (value !== null && typeof value === 'object' && Object.getPrototypeOf(value) === Object.prototype) {
    return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, describe(field)]));
  }
  return value;
}

/** Asserts the same form, dtype and items. NaN equals NaN, and -0 differs from 0. */
export function same(t, actual, expected, message) {
  t.deepEqual(describe(actual), describe(expected), message);
}

/** Asserts that nested plain numbers agree to a relative tolerance, and everything else exactly. */
export function near(t, actual, expected, tolerance = 1e-12) {
  const snap = (got, want) => {
    if (Array.isArray(got) && Array.isArray(want)) return got.map((item, i) => snap(item, want[i]));
    if (typeof got !== 'number' || !Number.isFinite(want)) return got;
    return Math.abs(got - want) <= tolerance * Math.max(1, Math.abs(want)) ? want : got;
  };
  t.deepEqual(snap(actual, expected), expected);
}

const ERROR_CLASSES = {
  TYPE: TypeError,
  SHAPE: RangeError,
  RANGE: RangeError,
  LIMIT: RangeError,
  MEMORY: RangeError,
  PARSE: SyntaxError,
  KEY: Error,
  UNSUPPORTED: Error,
};

/**
 * Asserts that `action` throws the error class that goes with its code, and a message that matches every
 * pattern. `codes` is one code, or a list where any of several is right.
 */
export function refuses(t, action, codes, ...patterns) {
  const error = t.throws(action, undefined, `${action}`);
  const code = [codes].flat().find((candidate) => error.code === `ERR_DECKLE_${candidate}`);
  t.truthy(code, `${action} should fail with ${codes}, not ${error.code}: ${error.message}`);
  t.is(error.constructor, ERROR_CLASSES[code]);
  for (const pattern of patterns) t.regex(error.message, pattern, `${action}`);
}

export const int32Array = (nested) => asarray(nested, { dtype: 'int32' });
export const int32Lists = (nested) => Ragged.from(nested, { dtype: 'int32' });
