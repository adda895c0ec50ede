import { NDArray } from '../../arrays/ndarray.js';
import { itemsOfIterable } from '../../arrays/plain.js';
import { foreignArray } from '../../arrays/read.js';
import { isTyped, type Storage } from '../../dtypes.js';
import { fail, MAX_DEPTH, show } from '../../errors.js';
import { integer, isRecord } from '../../options.js';
import type { Vector } from './element.js';
import { LinearSpace, type PARTS, type PLAIN, readSpace, Space, type SpaceDType } from './space.js';
import { TensorSpace } from './tensor-space.js';
import { joinedWeights, type Weights } from './weights.js';

/** Each part is an object on the JavaScript heap. More parts than this belong on an axis. */
const MAX_PARTS = 2 ** 20;
/** Parts that a message lists. */
const SHOWN = 8;

/** A product of any spaces, by position or by name. */
export type AnyProduct = ProductSpace<LinearSpace, unknown>;

/** Arguments that are items, one item and a count, or one array of more items than a call can spread. */
export function repeated<T>(items: readonly unknown[], what: string): T[] {
  if (items.length === 1 && Array.isArray(items[0])) return Array.from(items[0]);
  if (items.length !== 2 || typeof items[1] !== 'number') return items.slice() as T[];
  if (items[1] > MAX_PARTS) fail('LIMIT', `${items[1]} ${what} are too many; the limit is ${MAX_PARTS}`);
  return new Array(integer(items[1], `the number of ${what}`, 0)).fill(items[0]);
}

/** Tuples or records of elements. `S` is the type of any part, and `P` that of the list or record of them. */
export class ProductSpace<S extends LinearSpace = Space, P = readonly S[]> extends Space<S['dtype']> {
  declare readonly [PLAIN]: {
    -readonly [K in keyof P]: P[K] extends LinearSpace ? P[K][typeof PLAIN] : never;
  };
  declare readonly [PARTS]: P;
  /** The space of each part. */
  readonly spaces: readonly S[];
  /** The names of the parts, sorted, which is their order in the buffer. Null if they go by position. */
  readonly names: readonly string[] | null;
  /** The number of parts. */
  readonly length: number;
  readonly #depth: number;
  /** The parts at every level. */
  readonly #count: number;
  #weights: Weights | undefined;

  /** @internal */
  constructor(...given: unknown[]) {
    const [first] = given;
    const isNamed = given.length === 1 && isRecord(first) && !(first instanceof LinearSpace);
    const names = isNamed ? Object.keys(first).sort() : null;
    const listed = names?.map((name) => (first as Record<string, S>)[name]);
    const spaces = (listed ?? repeated<S>(given, 'parts')).map((space, at) =>
      readSpace(space, `part ${show(names?.[at] ?? at)}`),
    );
    const odd = spaces.find((space) => space.dtype !== spaces[0].dtype);
    if (odd)
      fail('TYPE', `the parts of a product space must have one dtype, but are ${spaces[0]} and ${odd}`);
    super(
      spaces[0]?.dtype ?? 'float64',
      spaces.reduce((size, space) => size + space.size, 0),
    );
    this.spaces = Object.freeze(spaces);
    this.names = names && Object.freeze(names);
    this.length = spaces.length;
    this.#depth = spaces.reduce(
      (most, part) => Math.max(most, part instanceof ProductSpace ? part.#depth + 1 : 1),
      1,
    );
    if (this.#depth > MAX_DEPTH) fail('LIMIT', `product spaces nest at most ${MAX_DEPTH} levels deep`);
    this.#count = spaces.reduce(
      (count, part) => count + 1 + (part instanceof ProductSpace ? part.#count : 0),
      0,
    );
    if (this.#count > MAX_PARTS)
      fail('LIMIT', `${this.#count} parts, nested ones included, are too many; the limit is ${MAX_PARTS}`);
  }

  /** The space of one part, by position or by name. */
  part(key: number | string): S {
    return this.spaces[this.positionOf(key)];
  }

  override toString(): string {
    const { names, spaces, length } = this;
    if (names === null && length > 1 && this.isPower) return `ProductSpace(${spaces[0]}, ${length})`;
    const parts = spaces.slice(0, SHOWN).map((space, at) => (names ? `${names[at]}: ${space}` : `${space}`));
    const list = [...parts, ...(length > SHOWN ? ['…'] : [])].join(', ').slice(0, 1000);
    return names ? `ProductSpace({ ${list} })` : `ProductSpace(${list})`;
  }

  /** @internal Whether all the parts are equal. */
  get isPower(): boolean {
    return this.spaces.every((space) => space.equals(this.spaces[0]));
  }

  /** @internal */
  override get weights(): Weights {
    this.#weights ??= joinedWeights(
      this.spaces.map((space) => space.stored),
      this.spaces.map((space) => space.weights),
    );
    return this.#weights;
  }

  /** @internal */
  override get volumes(): Weights {
    return joinedWeights(
      this.spaces.map((space) => space.stored),
      this.spaces.map((space) => space.volumes),
    );
  }

  /** @internal A negative position counts from the last. */
  positionOf(key: unknown): number {
    if (typeof key === 'string') {
      const at = this.names?.indexOf(key) ?? -1;
      return at >= 0 ? at : fail('KEY', `${this} has no part named ${show(key)}`);
    }
    const [at, { length }] = [integer(key, 'the index of a part'), this];
    if (at < -length || at >= length) fail('RANGE', `index ${at} is outside the ${length} parts of ${this}`);
    return at < 0 ? at + length : at;
  }

  /** @internal One item for each part, as a list or a record. */
  gathered<T>(items: T[]): T[] | Record<string, T> {
    return this.names ? Object.fromEntries(this.names.map((name, at) => [name, items[at]])) : items;
  }

  /** @internal Other spaces under the same names. */
  map(change: (space: LinearSpace) => LinearSpace): AnyProduct {
    return new ProductSpace(this.gathered(this.spaces.map(change)));
  }

  /** @internal */
  override matches(other: LinearSpace): boolean {
    if (!(other instanceof ProductSpace) || other.length !== this.length) return false;
    return this.spaces.every(
      (space, at) => this.names?.[at] === other.names?.[at] && space.equals(other.spaces[at]),
    );
  }

  /** @internal */
  override converted(dtype: SpaceDType): LinearSpace {
    return this.map((space) => space.as(dtype));
  }

  /** @internal */
  override read(given: unknown, name: string): Storage[SpaceDType] {
    const value = foreignArray(given, name) ?? given;
    if (isTyped(value) || (value instanceof NDArray && value.ndim === 1))
      return new TensorSpace(this.dtype, [this.size], 1).read(value, `${name}, read flat for ${this},`);
    const items = this.#itemsOf(value, name);
    const parts = this.spaces.map((space, at) =>
      space.vector(items[at] ?? null, this.names ? `${name}.${this.names[at]}` : `${name}[${at}]`),
    );
    const whole = this.blank();
    for (const [at, part] of whole.parts().entries()) part.data.set(parts[at].data);
    return whole.data;
  }

  /** @internal */
  override plain(vector: Vector): unknown {
    return this.gathered(vector.parts().map((part) => part.space.plain(part)));
  }

  #itemsOf(value: unknown, name: string): ArrayLike<unknown> {
    const { names } = this;
    if (names && isRecord(value)) {
      const [missing, known] = [names.find((key) => !Object.hasOwn(value, key)), new Set(names)];
      const extra = Object.keys(value).find((key) => !known.has(key));
      if (missing !== undefined) fail('KEY', `${name} lacks the part ${show(missing)} of ${this}`);
      if (extra !== undefined) fail('KEY', `${name} has a part ${show(extra)} that ${this} does not`);
      return names.map((key) => value[key]);
    }
    const isList = names === null && typeof value === 'object' && value !== null;
    const items = isList ? itemsOfIterable(value, name) : undefined;
    if (items === undefined)
      fail(
        'TYPE',
        `${name} must be ${names ? 'an object' : 'a list'} of the parts of ${this}, but is ${show(value)}`,
      );
    if (items.length !== this.length)
      fail('SHAPE', `${name} has ${items.length} parts, but ${this} has ${this.length}`);
    return items;
  }
}

export function readProduct(value: unknown, name: string): AnyProduct {
  if (value instanceof ProductSpace) return value;
  return fail('TYPE', `${name} must be a ProductSpace, but is ${show(value)}`);
}

/** The three ways to make a `ProductSpace`. */
export interface ProductSpaceConstructor {
  /** `count` copies of one space. */
  new <S extends LinearSpace>(space: S, count: number): ProductSpace<S>;
  /** Parts by position. */
  new <P extends readonly LinearSpace[]>(...spaces: P): ProductSpace<P[number], P>;
  /** Parts by name. */
  new <P extends Record<string, LinearSpace>>(spaces: P): ProductSpace<P[keyof P], P>;
  readonly prototype: AnyProduct;
}
