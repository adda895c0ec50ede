/** Reads plain JavaScript data into a layout, in one pass, with no copy on the JavaScript heap. */
import { types } from 'node:util';
import { isTyped } from '../dtypes.js';
import { checkRows, fail, MAX_DEPTH, show } from '../errors.js';
import { fields, type Layout, lists, mixed, nulls, numbers, rows } from '../layouts/layout.js';
import { take } from '../layouts/take.js';
import { TextBuilder } from '../layouts/text.js';
import { allocate, checkAttached, checkHeapLeft, grown } from '../memory.js';
import { native } from '../native.js';
import { isRecord } from '../options.js';
import { checkExpandedSize, tooDeep } from './measure.js';
import { NDArray } from './ndarray.js';

const NUMBER = 0;
const INT64 = 1;
const UINT64 = 2;
const BOOL = 3;
const DATE = 4;
const STRING = 5;
const LIST = 6;
const RECORD = 7;
const NULL = 8;
const DTYPES = ['float64', 'int64', 'uint64', 'bool', 'date'] as const;

/** Past this many items the input is measured once, to refuse a vast one before memory runs out. */
const MEASURED_FROM = 1 << 24;
/** An iterable may never end, and its items are held on the JavaScript heap. */
const MAX_ITERATED = 1 << 25;
const ITEMS_BETWEEN_CHECKS = 1 << 16;
/** A distinct field of the records takes as long to read as this many items, and has objects of its own. */
const FIELD_COST = 256;
const FIELDS_BETWEEN_CHECKS = 1 << 14;
/** A value, its position and its tag. */
const BYTES_PER_CELL = 13;

/** What one reading shares. */
interface Reading {
  readonly root: unknown;
  readonly name: string;
  budget: number;
  fields: number;
}

/** The items of an iterable that is not a string, read once; undefined for anything else. */
export function itemsOfIterable(value: object, name: string): ArrayLike<unknown> | undefined {
  if (Array.isArray(value)) return value;
  if (isTyped(value)) {
    checkAttached(value, name);
    return value;
  }
  if (!(Symbol.iterator in value) || types.isStringObject(value)) return undefined;
  const items: unknown[] = [];
  for (const item of value as Iterable<unknown>) {
    if (items.push(item) > MAX_ITERATED)
      fail('LIMIT', `${name} yields over ${MAX_ITERATED} items; pass an array`);
    if (items.length % ITEMS_BETWEEN_CHECKS === 0) checkHeapLeft(name);
  }
  return items;
}

class Values {
  length = 0;
  data: Float64Array | BigInt64Array | BigUint64Array | Uint8Array;

  constructor(
    readonly dtype: (typeof DTYPES)[number],
    capacity: number,
  ) {
    this.data = allocate(dtype, capacity);
  }

  add(value: number | bigint): void {
    this.data = grown(this.data, this.length + 1);
    this.data[this.length++] = value;
  }

  /** Adds items for as long as they are numbers, and gives the position reached. */
  addRun(items: ArrayLike<unknown>, start: number, end: number): number {
    const data = grown(this.data, this.length + end - start) as Float64Array;
    const shift = this.length - start;
    let at = start;
    for (; at < end; at++) {
      const value = items[at];
      if (typeof value !== 'number') break;
      data[shift + at] = value;
    }
    this.data = data;
    this.length = shift + at;
    return at;
  }

  finish(): Layout {
    return numbers(
      this.dtype,
      this.length === this.data.length ? this.data : this.data.subarray(0, this.length),
    );
  }
}

class Sublists {
  readonly #items = new Level();
  #length = 0;
  #size = 0;
  /** Made when two lengths differ. */
  #offsets: Int32Array | null = null;

  add(items: ArrayLike<unknown>, reading: Reading, depth: number): void {
    const size = this.#items.addAll(items, reading, depth);
    if (this.#length === 0) this.#size = size;
    if (this.#offsets === null && size !== this.#size) {
      this.#offsets = allocate('int32', this.#length + 2).map((_, at) => at * this.#size);
    }
    this.#length++;
    if (this.#offsets !== null) {
      this.#offsets = grown(this.#offsets, this.#length + 1);
      this.#offsets[this.#length] = this.#items.length;
    }
  }

  finish(): Layout {
    const items = this.#items.finish();
    return this.#offsets
      ? lists(this.#offsets.subarray(0, this.#length + 1), items)
      : rows(this.#length, this.#size, items);
  }
}

class Records {
  readonly #names: string[] = [];
  readonly #levels: Level[] = [];
  readonly #places = new Map<string, number>();
  #length = 0;
  #cellsWithRoom = MEASURED_FROM;

  add(record: Record<string, unknown>, reading: Reading, depth: number): void {
    const names = Object.keys(record);
    spend(reading, names.length, depth);
    for (let at = 0; at < names.length; at++) {
      const name = names[at];
      const level = this.#levels[this.#names[at] === name ? at : this.#placeOf(name, reading)];
      level.padTo(this.#length);
      level.add(record[name], reading, depth);
    }
    this.#length++;
  }

  #placeOf(name: string, reading: Reading): number {
    let place = this.#places.get(name);
    if (place === undefined) {
      this.#checkCells(`${reading.name}, with a column for each field of any record,`);
      reading.budget -= FIELD_COST;
      if (++reading.fields % FIELDS_BETWEEN_CHECKS === 0) checkHeapLeft(reading.name);
      place = this.#names.push(name) - 1;
      this.#levels.push(new Level());
      this.#places.set(name, place);
    }
    return place;
  }

  /**
   * Sparse records make a great many small columns. Taking the last of the memory in those would leave V8
   * none to grow its heap with, so room for them all is asked for in one piece, each time that they double.
   */
  #checkCells(name: string): void {
    const cells = checkRows(this.#length * this.#names.length, name);
    if (cells < this.#cellsWithRoom) return;
    native.checkRoom(2 * BYTES_PER_CELL * cells);
    this.#cellsWithRoom = 2 * cells;
  }

  finish(): Layout {
    for (const level of this.#levels) level.padTo(this.#length);
    return fields(
      this.#length,
      this.#names,
      this.#levels.map((level) => level.finish()),
    );
  }
}

function spend(reading: Reading, items: number, depth: number): void {
  if (depth > MAX_DEPTH) tooDeep(reading.name);
  reading.budget -= items;
  if (reading.budget < 0) {
    reading.budget = Infinity;
    checkExpandedSize(reading.root, reading.name);
  }
}

/** All the items at one depth. Each kind of item has a builder, and tags say which item went where. */
class Level {
  length = 0;
  readonly #builders: (Values | TextBuilder | Sublists | Records | undefined)[] = [];
  #firstKind = NULL;
  /** Made when a second kind is seen. */
  #tags: Uint8Array | null = null;

  /** Adds the items of a list, and gives their number. */
  addAll(items: ArrayLike<unknown>, reading: Reading, depth: number): number {
    const end = items.length;
    checkRows(this.length + end, reading.name);
    spend(reading, end, depth);
    for (let at = 0; at < end; ) {
      // An indexed read that met both lists and numbers would make V8 box the numbers in the caller's arrays.
      const item: unknown = at === 0 ? Reflect.get(items, 0) : items[at];
      const kind = typeof item === 'number' ? NUMBER : typeof item === 'string' ? STRING : NULL;
      const reached =
        kind === NULL ? at : (this.#builder(kind, end - at) as Values | TextBuilder).addRun(items, at, end);
      if (reached > at) this.#tag(kind, reached - at);
      else this.add(item, reading, depth);
      at = Math.max(reached, at + 1);
    }
    return end;
  }

  add(value: unknown, reading: Reading, depth: number): void {
    if (Array.isArray(value)) (this.#next(LIST) as Sublists).add(value, reading, depth + 1);
    else if (typeof value === 'number') (this.#next(NUMBER) as Values).add(value);
    else if (typeof value === 'string') (this.#next(STRING) as TextBuilder).add(value);
    else if (typeof value === 'boolean') (this.#next(BOOL) as Values).add(value ? 1 : 0);
    else if (value === null || value === undefined) this.#tag(NULL, 1);
    else if (typeof value === 'bigint') {
      const kind = BigInt.asIntN(64, value) === value ? INT64 : UINT64;
      if (kind === UINT64 && BigInt.asUintN(64, value) !== value) {
        fail('RANGE', `${reading.name} holds ${show(value)}, which does not fit 64 bits`);
      }
      (this.#next(kind) as Values).add(value);
    } else if (isRecord(value)) (this.#next(RECORD) as Records).add(value, reading, depth + 1);
    else if (types.isDate(value)) (this.#next(DATE) as Values).add(value.getTime());
    else if (value instanceof NDArray) this.add(value.toArray(), reading, depth);
    else {
      const items = typeof value === 'object' ? itemsOfIterable(value, reading.name) : undefined;
      if (items === undefined) {
        fail(
          'TYPE',
          `${reading.name} holds ${show(value)}; expected numbers, strings, booleans, dates, nulls, arrays or records`,
        );
      }
      (this.#next(LIST) as Sublists).add(items, reading, depth + 1);
    }
  }

  padTo(length: number): void {
    if (this.length < length) this.#tag(NULL, length - this.length);
  }

  #next(kind: number): Values | TextBuilder | Sublists | Records {
    this.#tag(kind, 1);
    return this.#builder(kind, 1);
  }

  #builder(kind: number, capacity: number): Values | TextBuilder | Sublists | Records {
    this.#builders[kind] ??=
      kind < STRING
        ? new Values(DTYPES[kind], capacity)
        : kind === STRING
          ? new TextBuilder()
          : kind === LIST
            ? new Sublists()
            : new Records();
    return this.#builders[kind];
  }

  #tag(kind: number, count: number): void {
    const start = this.length;
    this.length += count;
    if (start === 0) this.#firstKind = kind;
    if (this.#tags === null && kind === this.#firstKind) return;
    const tags = grown(this.#tags ?? allocate('uint8', start).fill(this.#firstKind), this.length);
    for (let at = start; at < this.length; at++) tags[at] = kind;
    this.#tags = tags;
  }

  finish(): Layout {
    if (this.#tags === null) return this.#builders[this.#firstKind]?.finish() ?? nulls(this.length);
    const variants: Layout[] = [];
    const places = this.#builders.map((builder) => (builder ? variants.push(builder.finish()) - 1 : 0));
    const [tags, positions] = [this.#tags.subarray(0, this.length), allocate('int32', this.length)];
    const counts = new Int32Array(NULL);
    for (let at = 0; at < tags.length; at++) {
      const kind = tags[at];
      positions[at] = kind === NULL ? -1 : counts[kind]++;
      tags[at] = kind === NULL ? 0 : places[kind];
    }
    return variants.length === 1 ? take(variants[0], positions) : mixed(tags, positions, variants);
  }
}

/** The layout of a plain list. Lists of one length are rows, and items of differing kinds are mixed. */
export function readPlain(items: ArrayLike<unknown>, name: string): Layout {
  const level = new Level();
  level.addAll(items, { root: items, name, budget: MEASURED_FROM, fields: 0 }, 1);
  return level.finish();
}
