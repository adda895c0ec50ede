import { randomFloats, seeded } from './random.js';

/** @typedef {{ values: Float64Array, offsets: Int32Array }} Lists */

/**
 * Lists of 0 to 20 floats. In the shape `one-huge` they hold 0 to 2, and the middle one makes up the rest.
 * @param {number} length
 * @param {string} [shape]
 * @returns {Lists}
 */
export function randomLists(length, shape) {
  const random = seeded(4);
  const counts = new Int32Array(length).map(() => random() * (shape === 'one-huge' ? 3 : 21));
  if (shape === 'one-huge') counts[length >> 1] = 9 * length;
  const offsets = new Int32Array(length + 1);
  for (let i = 0; i < length; i++) offsets[i + 1] = offsets[i] + counts[i];
  return { values: randomFloats(offsets[length], 5), offsets };
}

/**
 * A view of each list.
 * @param {Lists} lists
 */
export function eachList({ values, offsets }) {
  return Array.from(offsets.subarray(1), (end, i) => values.subarray(offsets[i], end));
}

/** Python statements that make the Awkward array `lists` of the arrays `values` and `offsets`. */
export const AWKWARD_LISTS = `
import awkward as ak
lists = ak.unflatten(values, np.diff(offsets))`;
