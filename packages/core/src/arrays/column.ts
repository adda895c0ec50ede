import type { InspectOptions } from 'node:util';
import {
  COLUMN_DTYPES,
  type ColumnDType,
  isWide,
  lanesOf,
  readDType,
  type Storage,
  type Value,
} from '../dtypes.js';
import { fail } from '../errors.js';
import { checkInside, INSIDE } from '../inside.js';
import { decode, decodeItem } from '../layouts/decode.js';
import { depthOf, isNested, type Leaves, nullCount } from '../layouts/layout.js';
import { slice } from '../layouts/slice.js';
import { unify } from '../layouts/unify.js';
import { checkAttached } from '../memory.js';
import { readOptions } from '../options.js';
import { display, INSPECT, jsonOf } from './display.js';
import { positionAt, sliceBounds } from './indexing.js';
import { checkLength, checkOffsets } from './offsets.js';
import { readPosted } from './posted.js';
import type { ArrayLike, DTypeOption, InferDType } from './types.js';

/** Items decoded at a time while iterating. */
const BATCH = 1024;

/** A flat array in Arrow's layout: numbers, booleans, dates or strings, any of which may be null. */
export class Column<D extends ColumnDType = ColumnDType> {
  /** The type of the items. */
  readonly dtype: D;
  /** The number of items, nulls included. */
  readonly length: number;
  /** The numbers; a byte for each boolean; milliseconds for dates; or the WTF-8 bytes of all the strings. */
  readonly values: Storage[D];
  /** String `i` is the bytes from `offsets[i]` up to `offsets[i + 1]`. Null for other dtypes. */
  readonly offsets: (Record<ColumnDType, unknown> & { string: Int32Array } & Record<
      Exclude<ColumnDType, 'string'>,
      null
    >)[D];
  /** Bit `i`, least significant first, is set where item `i` is not null. Null when no item is. */
  readonly validity: Uint8Array | null;
  readonly #layout: Leaves;

  private constructor(key: symbol, layout: Leaves) {
    checkInside(key, 'a Column', 'Column.from');
    const isText = layout.kind === 'strings';
    this.dtype = (isText ? 'string' : layout.dtype) as D;
    this.length = layout.length;
    this.values = (isText ? layout.bytes : layout.data) as Storage[D];
    this.offsets = (isText ? layout.offsets : null) as never;
    this.validity = layout.validity;
    this.#layout = layout;
  }

  /**
   * A column of the values of a flat array. A typed array of the right dtype is not copied, and nor is
   * the plain object that a worker receives when it is sent a Column.
   */
  static from<T extends ArrayLike, D extends ColumnDType = InferDType<T>>(
    values: T,
    options?: DTypeOption<D>,
  ): Column<NoInfer<D>> {
    const { dtype } = readOptions(options, ['dtype']);
    const layout = unify(
      readPosted(values, 'values'),
      'values',
      dtype === undefined ? dtype : readDType(dtype, COLUMN_DTYPES),
    );
    if (isNested(layout))
      fail('SHAPE', `values must be flat, but has ${depthOf(layout)} levels; Ragged holds lists`);
    return Column.over(layout as Leaves) as Column<D>;
  }

  /** @internal */
  static over(layout: Leaves): Column {
    return new Column(INSIDE, layout);
  }

  /** How many items are null. */
  get nullCount(): number {
    return nullCount(this.#buffers('the column'));
  }

  /** An item; negative positions count from the end. Undefined when out of range. */
  at(index: number): Value[D] | null | undefined {
    const at = positionAt(index, this.length);
    return at < 0 ? undefined : (decodeItem(this.toLayout('the column', at, at + 1), 0) as Value[D] | null);
  }

  /** A view of the items from `start` up to `end`. */
  slice(start?: number, end?: number): Column<D> {
    return new Column(INSIDE, this.toLayout('the column', ...sliceBounds(start, end, this.length)));
  }

  /** The items as a plain array. */
  toArray(): (Value[D] | null)[] {
    return decode(this.toLayout('the column')) as (Value[D] | null)[];
  }

  /** As `toArray`, with 64-bit integers as numbers, or as digits where a number would round them. */
  toJSON(): unknown {
    return isWide(this.dtype) ? jsonOf(this.toArray()) : this.toArray();
  }

  /** The items, with null for each that is missing. */
  *[Symbol.iterator](): IterableIterator<Value[D] | null> {
    for (let at = 0; at < this.length; at += BATCH) yield* this.slice(at, at + BATCH).toArray();
  }

  /** @internal */
  [INSPECT](depth: number, options: InspectOptions): string {
    return display(`Column<${this.dtype}>(${this.length})`, () => this, depth, options);
  }

  /** @internal A range of the items, checked against what the buffers hold now. */
  toLayout(name: string, start = 0, end: number = this.length): Leaves {
    const layout = slice(this.#buffers(name), start, end);
    if (layout.kind === 'strings') checkOffsets(layout.offsets, layout.bytes.length, `${name}.offsets`);
    return layout;
  }

  #buffers(name: string): Leaves {
    const layout = this.#layout;
    if (layout.validity) checkAttached(layout.validity, `${name}.validity`);
    if (layout.kind === 'numbers') checkLength(layout.data, this.length * lanesOf(layout.dtype), name);
    else {
      checkAttached(layout.bytes, name);
      checkLength(layout.offsets, this.length + 1, `${name}.offsets`);
    }
    return layout;
  }
}
