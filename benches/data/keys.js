// Keys are made in two steps: draw an id for each row, then turn each id into a key. A shape changes
// one step or the other; with no shape, keys are scattered int32 that occur equally often.
import { scatter, seeded } from './random.js';

/** @typedef {Int32Array | BigInt64Array | Float64Array} Fields */
/** @typedef {{ data: Fields, length: number, width: number }} Keys Rows of `width` fields, row-major. */

const FIELD_BOUND = 32_000;

/**
 * `length` ids below `distinct`, or below `length` if they are all distinct.
 * @param {number} length
 * @param {number} distinct
 * @param {string} [shape]
 */
export function drawIds(length, distinct, shape) {
  const random = seeded(1);
  const ids = new Int32Array(length);
  if (shape === 'all-equal') return ids.fill(1);
  // A log-uniform rank has a frequency proportional to 1 / rank.
  if (shape === 'zipf') return ids.map(() => (distinct + 1) ** random() - 1);
  for (let i = 0; i < length; i++) {
    const j = Math.floor(random() * (i + 1));
    ids[i] = ids[j];
    ids[j] = shape === 'all-distinct' ? i : i % distinct;
  }
  return ids;
}

/**
 * A different key for each different id.
 * @param {Int32Array} ids
 * @param {1 | 3} width
 * @param {string} [shape]
 * @returns {Keys}
 */
export function keysOf(ids, width, shape) {
  const { length } = ids;
  /** @type {(Type: new (length: number) => Fields, field: (id: number, f: number) => number | bigint) => Keys} */
  const build = (Type, field) => {
    const data = new Type(length * width);
    for (let i = 0; i < length; i++) for (let f = 0; f < width; f++) data[i * width + f] = field(ids[i], f);
    return { data, length, width };
  };
  const bits = (id, f) => scatter(scatter(id) + f);
  switch (shape) {
    case 'multiples':
      return build(BigInt64Array, (id, f) => BigInt(width === 1 ? id : digit(rowCode(id), f)) << 20n);
    case 'int64':
      return build(BigInt64Array, (id, f) => (BigInt(bits(id, f)) << 32n) | BigInt(bits(~id, f)));
    case 'floats':
      return build(Float64Array, (id, f) => (bits(id, f) - 2 ** 31) / 1e6);
    case 'sorted': {
      if (width === 1) return { data: ids.map(scatter).sort(), length, width };
      const codes = new Float64Array(ids).map(rowCode).sort();
      const data = new Int32Array(length * width).map((_, i) => digit(codes[Math.floor(i / 3)], i % 3));
      return { data, length, width };
    }
    default:
      return build(Int32Array, width === 1 ? scatter : (id, f) => digit(rowCode(id), f));
  }
}

/**
 * The same keys as columns named `a`, `b` and `c`.
 * @param {Keys} keys
 * @returns {Record<string, Fields>}
 */
export function columnsOf({ data, length, width }) {
  const column = (f) => data.subarray(0, length).map((_, i) => data[i * width + f]);
  return Object.fromEntries([...'abc'.slice(0, width)].map((name, f) => [name, column(f)]));
}

/** A row as one number of three digits in base `FIELD_BOUND`. @param {number} id */
function rowCode(id) {
  const spread = Math.floor(FIELD_BOUND ** 3 / 2 ** 32);
  return scatter(id) * spread + (scatter(~id) % spread);
}

/** @type {(code: number, f: number) => number} */
function digit(code, f) {
  const unit = f === 0 ? FIELD_BOUND * FIELD_BOUND : f === 1 ? FIELD_BOUND : 1;
  return Math.floor(code / unit) % FIELD_BOUND;
}
