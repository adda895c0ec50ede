import type { InspectOptions } from 'node:util';
import { COLUMN_DTYPES, type ColumnDType, type DType, isWide, readDType, type Value } from '../dtypes.js';
import { checkRows, fail, MAX_DEPTH, show } from '../errors.js';
import { checkInside, INSIDE } from '../inside.js';
import { decode, firstValue } from '../layouts/decode.js';
import {
  depthOf,
  innermost,
  isNested,
  isValid,
  type Layout,
  type Leaves,
  type Lists,
  lists,
  nullCount,
} from '../layouts/layout.js';
import { asLists, slice } from '../layouts/slice.js';
import { unify } from '../layouts/unify.js';
import { allocate, checkAttached } from '../memory.js';
import { readOptions } from '../options.js';
import { Column } from './column.js';
import { display, INSPECT, jsonOf } from './display.js';
import { positionAt, sliceBounds } from './indexing.js';
import { tooDeep } from './measure.js';
import { NDArray } from './ndarray.js';
import { checkLength, checkOffsets } from './offsets.js';
import { pad, unpad } from './padding.js';
import { readPosted } from './posted.js';
import { type Input, isPlain, readArray, readInt32 } from './read.js';
import type {
  ArrayLike,
  Depth,
  DTypeOption,
  Flat,
  InferDType,
  Nested,
  NestedOr,
  Next,
  Scalar,
} from './types.js';
import { write, writeValues } from './write.js';

/** The values under the outer lists, or those of one list, by the depth of the whole. */
interface Inner<D extends ColumnDType> {
  2: Flat<D> | Column<D>;
  3: Ragged<D, 2> | NDArray<D & DType, 2>;
  [depth: number]:
    | Flat<D>
    | Column<D>
    | Ragged<D>
    | Ragged<D, 2>
    | NDArray<D & DType>
    | NDArray<D & DType, 2>;
}

type Values = Inner<ColumnDType>[number];

/** What stands for the absent end of a short list. */
export interface FillOption {
  /** The value that pads each list to the length of the longest. */
  fill?: Scalar | Value['complex128'];
}

/** Values given by the user: a container is kept as it is, and plain values are packed. */
function adopt(values: unknown, input: Input): Values {
  if (depthOf(input.layout) >= MAX_DEPTH) tooDeep('values');
  if (!isPlain(input.form) && typeof input.form === 'string') return values as Values;
  return writeValues(asLists(unify(input.layout, 'values'))) as Values;
}

/**
 * Lists of any length in Arrow's layout: offsets over flat values, or over further lists.
 * `D` is the dtype of the innermost values, and `N` the depth: 2 for lists of scalars.
 */
export class Ragged<D extends ColumnDType = ColumnDType, N extends number = number> {
  /** The dtype of the innermost values. */
  readonly dtype: D;
  /** The levels of arrays, the outer one included: 2 for lists of scalars. */
  readonly depth: N;
  /** The number of lists. */
  readonly length: number;

  private constructor(
    key: symbol,
    /** The items of all the lists, end to end. */
    readonly values: Inner<D>[N],
    /** List `i` is the values from `offsets[i]` up to `offsets[i + 1]`. */
    readonly offsets: Int32Array,
    /** Bit `i`, least significant first, is set where list `i` is not null. Null when no list is. */
    readonly validity: Uint8Array | null,
  ) {
    checkInside(key, 'a Ragged', 'Ragged.from, fromOffsets, fromCounts or fromPadded');
    const inner = values as Values;
    this.dtype = (
      'dtype' in inner ? inner.dtype : (readArray(inner, 'values').layout as Leaves & { dtype: D }).dtype
    ) as D;
    this.depth = (1 +
      (inner instanceof Ragged ? inner.depth : inner instanceof NDArray ? inner.ndim : 1)) as N;
    this.length = offsets.length - 1;
  }

  /**
   * Packs nested lists. The dtype follows from all their values, unless it is given. It also takes the plain
   * object that a worker receives when it is sent a Ragged.
   */
  static from<T extends ArrayLike, D extends ColumnDType = InferDType<T>>(
    nested: T,
    options?: DTypeOption<D>,
  ): Ragged<NoInfer<D>, Depth<T> extends 1 ? 2 : Depth<T>> {
    const { dtype } = readOptions(options, ['dtype']);
    let layout = readPosted(nested, 'nested');
    if (!isNested(layout) && layout.kind !== 'mixed') {
      if (nullCount(layout) < layout.length)
        fail('SHAPE', `nested must hold lists, but holds ${show(firstValue(layout))}`);
      layout = lists(allocate('int32', layout.length + 1), slice(layout, 0, 0), layout.validity);
    }
    const unified = unify(layout, 'nested', dtype === undefined ? dtype : readDType(dtype, COLUMN_DTYPES));
    if (!isNested(unified)) fail('SHAPE', `nested must hold lists, but holds ${show(firstValue(unified))}`);
    return Ragged.over(asLists(unified) as Lists) as never;
  }

  /** Lists over `values`, bounded by rising `offsets`. Neither a container nor an Int32Array is copied. */
  static fromOffsets<T extends ArrayLike>(
    values: T,
    offsets: ArrayLike,
  ): Ragged<InferDType<T>, Next<Depth<T>>> {
    const [input, bounds] = [readArray(values, 'values'), readInt32(offsets, 'offsets')];
    checkOffsets(bounds, input.layout.length, 'offsets');
    return new Ragged(INSIDE, adopt(values, input), bounds, null) as never;
  }

  /** Lists over `values`, with the given lengths, which must add up to the number of values. */
  static fromCounts<T extends ArrayLike>(
    values: T,
    counts: ArrayLike,
  ): Ragged<InferDType<T>, Next<Depth<T>>> {
    const [input, lengths] = [readArray(values, 'values'), readInt32(counts, 'counts')];
    const offsets = allocate('int32', lengths.length + 1);
    let total = 0;
    for (let at = 0; at < lengths.length; at++) {
      if (lengths[at] < 0) fail('RANGE', `counts[${at}] is ${lengths[at]}, but must be at least 0`);
      total += lengths[at];
      offsets[at + 1] = total;
    }
    if (total !== input.layout.length)
      fail('SHAPE', `counts add up to ${total}, but there are ${input.layout.length} values`);
    checkRows(total, 'values');
    return new Ragged(INSIDE, adopt(values, input), offsets, null) as never;
  }

  /** The rows of an array, each without the run of `fill` that ends it. `fill` is 0 by default, or `''` for strings. */
  static fromPadded<T extends ArrayLike>(array: T, options?: FillOption): Ragged<InferDType<T>, Depth<T>> {
    const { fill } = readOptions(options, ['fill']);
    return Ragged.over(unpad(Ragged.from(array).toLayout('array'), fill)) as never;
  }

  /** @internal */
  static over(layout: Lists): Ragged {
    const items = innermost(layout);
    if (items.kind === 'fields' || items.kind === 'mixed')
      return Ragged.over(unify(layout, 'the result') as Lists);
    return new Ragged(INSIDE, writeValues(layout.items) as Values, layout.offsets, layout.validity);
  }

  /** The length of each list; 0 for a null one. */
  get counts(): Int32Array {
    const layout = this.toLayout('the array');
    const counts = allocate('int32', this.length);
    for (let at = 0; at < counts.length; at++)
      if (isValid(layout, at)) counts[at] = layout.offsets[at + 1] - layout.offsets[at];
    return counts;
  }

  /** A view of one list, or null for a null list. Negative positions count from the end. Undefined when out of range. */
  at(index: number): Inner<D>[N] | null | undefined {
    const at = positionAt(index, this.length);
    if (at < 0) return undefined;
    const bounds = this.#bounds('the array', at, at + 1);
    if (!isValid(bounds, 0)) return null;
    const values = this.values as Values;
    const [start, end] = bounds.offsets;
    return ('subarray' in values ? values.subarray(start, end) : values.slice(start, end)) as Inner<D>[N];
  }

  /** A view of the lists from `start` up to `end`. */
  slice(start?: number, end?: number): Ragged<D, N> {
    const { offsets, validity } = this.#bounds('the array', ...sliceBounds(start, end, this.length));
    return new Ragged<D, N>(INSIDE, this.values, offsets, validity);
  }

  /**
   * A rectangular copy, each list lengthened to the longest with `fill`: 0 by default, or `''` for strings.
   * `valid` is false where `values` holds `fill` in place of a null or of nothing.
   */
  toPadded(options?: FillOption): {
    values: [NDArray<D & DType, N>, Ragged<D, N>][D extends DType ? 0 : 1];
    valid: NDArray<'bool', N>;
  } {
    const { values, valid } = pad(this.toLayout('the array'), readOptions(options, ['fill']).fill);
    return { values: write(values, 'ndarray'), valid: write(valid, 'ndarray') } as never;
  }

  /** The lists as nested plain arrays. Null lists and values are null, which the type does not show. */
  toArray(): NestedOr<Value[D], Nested<Value[D]>[]>[N] {
    return decode(this.toLayout('the array')) as never;
  }

  /** As `toArray`, with 64-bit integers as numbers, or as digits where a number would round them. */
  toJSON(): unknown {
    return isWide(this.dtype) ? jsonOf(this.toArray()) : this.toArray();
  }

  /** A view of each list. */
  *[Symbol.iterator](): IterableIterator<Inner<D>[N] | null> {
    for (let at = 0; at < this.length; at++) yield this.at(at) as Inner<D>[N] | null;
  }

  /** @internal */
  [INSPECT](depth: number, options: InspectOptions): string {
    return display(`Ragged<${this.dtype}>(${this.length})`, () => this, depth, options);
  }

  /** @internal The lists, checked against what the buffers hold now. */
  toLayout(name: string): Lists {
    const items = readArray(this.values, `${name}.values`).layout;
    return { ...this.#bounds(name, 0, this.length), items };
  }

  /** The checked offsets and validity of a range of lists, without their items. */
  #bounds(name: string, start: number, end: number): Lists {
    const values = this.values as Values;
    if (!(values instanceof Column || values instanceof Ragged || values instanceof NDArray))
      checkAttached(values, `${name}.values`);
    if (this.validity) checkAttached(this.validity, `${name}.validity`);
    checkLength(this.offsets, this.length + 1, `${name}.offsets`);
    const bounds = slice(lists(this.offsets, undefined as unknown as Layout, this.validity), start, end);
    checkOffsets(bounds.offsets, values.length, `${name}.offsets`);
    return bounds;
  }
}
