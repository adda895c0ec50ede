// The shapes of the tables, arrays and records suites. Each is drawn from a seed, and named `seed1`, `seed2`, …
import { Column, maskWhere, take } from 'deckle';
import { scatter, seeded } from './random.js';

export const DRAWN_SHAPES = ['seed1', 'seed2', 'seed3'];

/**
 * @typedef {object} Variation
 * @property {number} seed
 * @property {Int32ArrayConstructor} Integers The type of small integers. Others take at least 32 bits.
 * @property {Float64ArrayConstructor} Floats
 * @property {number} spread Multiplies the number of distinct keys.
 * @property {boolean} isSkewed Whether a key's frequency falls with its rank.
 * @property {boolean} isUneven Whether strings differ in length, and are not all ASCII.
 * @property {number} nulls The share of values that are null, where a job's input can hold any.
 * @property {'uniform' | 'normal' | 'wide' | 'rounded'} values How floats are distributed.
 */

/** @type {(shape?: string) => Variation} */
export function variationOf(shape) {
  const seed = shape ? Number(shape.slice('seed'.length)) : 0;
  const random = seeded(1000 + seed);
  // The first choice of each is the plain shape's.
  const pick = (...choices) => choices[shape ? Math.floor(random() * choices.length) : 0];
  return {
    seed,
    Integers: pick(Int32Array, BigInt64Array, Int16Array, Uint32Array),
    Floats: pick(Float64Array, Float32Array),
    spread: pick(1, 0.1, 0.3, 3, 10),
    isSkewed: pick(false, true),
    isUneven: pick(false, true),
    nulls: pick(0, 0.02, 0.2),
    values: pick('uniform', 'normal', 'wide', 'rounded'),
  };
}

/** Makes the columns of one input, each from the next seed. */
export class Draws {
  #count = 0;

  /** @param {string} [shape] */
  constructor(shape) {
    this.variation = variationOf(shape);
  }

  random() {
    return seeded(100 * this.variation.seed + ++this.#count);
  }

  /** How many keys the shape has where the plain one has `count`. @param {number} count */
  distinct(count) {
    return Math.max(2, Math.round(count * this.variation.spread));
  }

  /** `length` ids below `count`. */
  ids(length, count, isSkewed = this.variation.isSkewed) {
    const [random, ids] = [this.random(), new Int32Array(length)];
    for (let i = 0; i < length; i++) ids[i] = isSkewed ? (count + 1) ** random() - 1 : random() * count;
    return ids;
  }

  /** Ids as integers from 1, in the shape's type if that holds `count`. */
  integers(ids, count) {
    const Type =
      this.variation.Integers === Int16Array && count >= 2 ** 15 ? Int32Array : this.variation.Integers;
    const integers = new Type(ids.length);
    for (let i = 0; i < ids.length; i++)
      integers[i] = Type === BigInt64Array ? BigInt(ids[i] + 1) : ids[i] + 1;
    return integers;
  }

  /** Positive floats, most of them below 100. */
  floats(length, Type = this.variation.Floats) {
    const [random, floats] = [this.random(), new Type(length)];
    const draw = {
      uniform: () => 100 * (random() + random() / 2 ** 32),
      normal: () => 25 * (random() + random() + random() + random()),
      wide: () => 10 ** (8 * random() - 5),
      rounded: () => Math.ceil(1e4 * random()) / 100,
    }[this.variation.values];
    for (let i = 0; i < length; i++) floats[i] = draw();
    return floats;
  }

  /** The string of an id: `id` and some digits, or words of up to 30 bytes. */
  word(id, digits, isUneven = this.variation.isUneven) {
    if (!isUneven) return `id${String(id + 1).padStart(digits, '0')}`;
    const [bits, stems] = [
      scatter(id + 1),
      ['', 'a', 'Zürich ', 'north-', 'customer/europe/', 'São Paulo, '],
    ];
    return stems[bits % stems.length] + bits.toString(36) + ' and so on'.slice(0, (bits >> 8) & 7);
  }

  /** Ids as a column of strings. */
  strings(ids, count, digits, isUneven = this.variation.isUneven) {
    return take(Column.from(Array.from({ length: count }, (_, id) => this.word(id, digits, isUneven))), ids);
  }

  /** A column with the shape's share of nulls. */
  withNulls(values) {
    const [{ nulls }, random] = [this.variation, this.random()];
    if (nulls === 0) return values;
    return maskWhere(
      Column.from(values),
      new Uint8Array(values.length).map(() => random() < nulls),
    );
  }

  /** Some columns of the db-benchmark's table for grouping. @type {(length: number, names: string[]) => object} */
  table(length, names) {
    const [few, many] = [this.distinct(100), this.distinct(length / 100)];
    const integers = (count, isSkewed) => this.integers(this.ids(length, count, isSkewed), count);
    const strings = (count, digits) => this.strings(this.ids(length, count), count, digits);
    const makers = {
      ...{ id1: () => strings(few, 3), id2: () => strings(few, 3), id3: () => strings(many, 10) },
      ...{ id4: () => integers(few), id5: () => integers(few), id6: () => integers(many) },
      ...{ v1: () => integers(5, false), v2: () => integers(15, false), v3: () => this.floats(length) },
    };
    return Object.fromEntries(names.map((name) => [name, this.withNulls(makers[name]())]));
  }
}
