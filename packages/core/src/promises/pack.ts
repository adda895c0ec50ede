/** Packs values of any form for another thread. */

import { types } from 'node:util';
import { columnNames } from '../arrays/column-order.js';
import { checkExpandedSize, tooDeep } from '../arrays/measure.js';
import { NDArray } from '../arrays/ndarray.js';
import { itemsOfIterable, readPlain } from '../arrays/plain.js';
import { read } from '../arrays/read.js';
import { reach } from '../arrays/shape.js';
import { type ColumnDType, isTyped, lanesOf, type TypedArray, typedDType } from '../dtypes.js';
import { checkRows, fail, MAX_DEPTH } from '../errors.js';
import type { Layout } from '../layouts/layout.js';
import { itemsOf } from '../layouts/slice.js';
import { allocate } from '../memory.js';
import { isRecord } from '../options.js';
import type { Steps } from './pace.js';
import { Bare, type Parcel } from './parcel.js';

/** What one step copies, and what it reads of plain data: each takes under a millisecond. */
const STEP_BYTES = 1 << 20;
const STEP_ITEMS = 1 << 13;
/** A list this short may be one of arguments, such as the keys of a crosstab, whose forms must survive. */
const SHORT_LIST = MAX_DEPTH;

function isContainer(value: unknown): value is { toLayout: unknown } {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && 'toLayout' in value;
}

/** Roughly how many plain items a value holds, counting no further than `limit`. */
function weigh(value: unknown, limit: number, depth: number): number {
  if (typeof value === 'string') return 1 + (value.length >> 4);
  if (typeof value !== 'object' || value === null) return 1;
  if (isTyped(value)) return 4 + value.length;
  if (depth > MAX_DEPTH || isContainer(value)) return limit;
  const items = Array.isArray(value) ? value : isRecord(value) ? Object.values(value) : [];
  let weight = 4;
  for (let at = 0; at < items.length && weight < limit; at++)
    weight += weigh(items[at], limit - weight, depth + 1);
  return weight;
}

export class Packer {
  /** The buffers that the parcels hold, and nothing else does. */
  readonly transfer = new Set<ArrayBuffer>();
  /** About how many bytes the call reads, counted before they are copied. */
  size = 0;
  #root: unknown;
  #runs = 0;

  /** A packer that `owns` what it is given hands the buffers over, and any other copies them. */
  constructor(readonly owns: boolean) {}

  *pack(value: unknown, name: string, depth = 0): Steps<Parcel> {
    if (depth === 0) this.#root = value;
    if (typeof value === 'function' || typeof value === 'symbol') read(value, name);
    if (typeof value !== 'object' || value === null || types.isDate(value)) return { is: 'value', value };
    if (depth > MAX_DEPTH) tooDeep(name.split('.')[0]);
    if (value instanceof Bare)
      return { is: 'layout', layout: yield* this.#layout(value.layout, name, this.owns) };
    if (value instanceof NDArray) return yield* this.#view(value, name);
    if (isRecord(value)) {
      const [names, fields]: [string[], Parcel[]] = [columnNames(value as Record<string, unknown>), []];
      for (const key of names) fields.push(yield* this.pack(value[key], `${name}.${key}`, depth + 1));
      return { is: 'record', names, fields };
    }
    const items = isTyped(value) || isContainer(value) ? undefined : itemsOfIterable(value, name);
    if (items) return yield* this.#list(items as unknown[], name, depth);
    const { layout, form } = read(value, name);
    return { is: 'container', layout: yield* this.#layout(layout, name, this.owns), form };
  }

  *#list(items: readonly unknown[], name: string, depth: number): Steps<Parcel> {
    const length = checkRows(items.length, name);
    const parts: Extract<Parcel, { is: 'list' }>['parts'][number][] = [];
    const keepsForms =
      length <= SHORT_LIST &&
      depth < 2 &&
      items.some((item) => typeof item === 'object' && !Array.isArray(item));
    for (let start = 0, end = 0; start < length; start = end) {
      if (start > 0 && !keepsForms) yield;
      for (let weight = 0; end < length && !keepsForms; end++) {
        weight += weigh(items[end], STEP_ITEMS + 1 - weight, depth);
        if (weight > STEP_ITEMS) break;
      }
      if (end === start) parts.push(yield* this.pack(items[end++], name, depth + 1));
      else {
        // Arrays that hold one another many times over are small in memory, and vast to read.
        if (depth > 1 && ++this.#runs === STEP_ITEMS) checkExpandedSize(this.#root, name);
        const run = Array.from({ length: end - start }, (_, at) => items[start + at]);
        parts.push({ is: 'run', layout: yield* this.#layout(readPlain(run, name), name, true, false) });
      }
    }
    return { is: 'list', length, parts };
  }

  *#view(array: NDArray, name: string): Steps<Parcel> {
    array.check(name);
    const { dtype, shape, strides } = array;
    const [low, high] = array.size > 0 ? reach(array.offset, shape, strides) : [0, -1];
    const data = yield* this.#buffer(
      array.data.subarray(low * lanesOf(dtype), (high + 1) * lanesOf(dtype)),
      name,
      this.owns,
    );
    return { is: 'view', dtype, data, shape, strides, offset: array.size > 0 ? array.offset - low : 0 };
  }

  *#layout(layout: Layout, name: string, owned: boolean, trims = true): Steps<Layout> {
    const packed: Record<string, unknown> = { ...layout };
    if (trims && layout.kind === 'strings')
      packed.bytes = layout.bytes.subarray(layout.offsets[0], layout.offsets[layout.length]);
    if (trims && layout.kind === 'lists') packed.items = itemsOf(layout);
    for (const [key, part] of Object.entries(packed)) {
      // The receiver rebases offsets in place, so it must have them to itself.
      if (isTyped(part))
        packed[key] = yield* this.#buffer(
          part,
          name,
          owned && (key !== 'offsets' || part[0] === 0),
          key !== 'offsets',
        );
      else if (key === 'items') packed[key] = yield* this.#layout(part as Layout, name, owned, trims);
      else if (key === 'fields' || key === 'variants') {
        const members: Layout[] = [];
        for (const member of part as Layout[]) members.push(yield* this.#layout(member, name, owned, trims));
        packed[key] = members;
      }
    }
    return packed as unknown as Layout;
  }

  /** Shared memory outlives any thread and cannot be detached, so it needs no copy. */
  *#buffer(source: TypedArray, name: string, owned: boolean, shares = true): Steps<TypedArray> {
    this.size += source.byteLength;
    if (types.isSharedArrayBuffer(source.buffer) && shares) return source;
    if (owned && !types.isSharedArrayBuffer(source.buffer)) {
      this.transfer.add(source.buffer as ArrayBuffer);
      return source;
    }
    const { length } = source;
    const step = STEP_BYTES / source.BYTES_PER_ELEMENT;
    if (length > step / 16) yield;
    const copy = allocate(typedDType(source) as ColumnDType, length);
    for (let start = 0; start < length; start += step) {
      if (start > 0) yield;
      if (source.length < length) fail('TYPE', `${name} was detached or resized before it could be read`);
      copy.set(source.subarray(start, Math.min(start + step, length)) as never, start);
    }
    this.transfer.add(copy.buffer as ArrayBuffer);
    return copy;
  }
}
