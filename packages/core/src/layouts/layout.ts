/**
 * Layouts: flat buffers in Arrow's arrangement, and what they mean. Every form of input is read into
 * one, every kernel works on one, and every result is written from one. They are never changed in place.
 */
import { type FixedDType, lanesOf, type TypedArray } from '../dtypes.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';

interface Node {
  readonly length: number;
  /** Bit `i` is set where item `i` is not null. Null when no item is. */
  readonly validity: Uint8Array | null;
}

/** Numbers, booleans or dates. `data` holds exactly `length` values, complex ones interleaved. */
export interface Numbers extends Node {
  readonly kind: 'numbers';
  readonly dtype: FixedDType;
  readonly data: TypedArray;
}

export interface Strings extends Node {
  readonly kind: 'strings';
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
}

/** Lists that all have `size` items. */
export interface Rows extends Node {
  readonly kind: 'rows';
  readonly size: number;
  readonly items: Layout;
}

/** Lists of any length. The offsets need not start at 0, nor cover all the items. */
export interface Lists extends Node {
  readonly kind: 'lists';
  readonly offsets: Int32Array;
  readonly items: Layout;
}

/** Records, or tuples when there are no names. */
export interface Fields extends Node {
  readonly kind: 'fields';
  readonly names: readonly string[] | null;
  readonly fields: readonly Layout[];
}

/** Plain items of differing kinds: item `i` is `variants[tags[i]]` at `positions[i]`, or null at -1. */
export interface Mixed extends Node {
  readonly kind: 'mixed';
  readonly tags: Uint8Array;
  readonly positions: Int32Array;
  readonly variants: readonly Layout[];
}

export type Leaves = Numbers | Strings;
export type Layout = Leaves | Rows | Lists | Fields | Mixed;

export function numbers(dtype: FixedDType, data: TypedArray, validity: Uint8Array | null = null): Numbers {
  return { kind: 'numbers', length: data.length / lanesOf(dtype), validity, dtype, data };
}

export function strings(bytes: Uint8Array, offsets: Int32Array, validity: Uint8Array | null = null): Strings {
  return { kind: 'strings', length: offsets.length - 1, validity, bytes, offsets };
}

export function rows(length: number, size: number, items: Layout, validity: Uint8Array | null = null): Rows {
  return { kind: 'rows', length, validity, size, items };
}

export function lists(offsets: Int32Array, items: Layout, validity: Uint8Array | null = null): Lists {
  return { kind: 'lists', length: offsets.length - 1, validity, offsets, items };
}

export function fields(
  length: number,
  names: readonly string[] | null,
  members: readonly Layout[],
  validity: Uint8Array | null = null,
): Fields {
  return { kind: 'fields', length, validity, names, fields: members };
}

export function mixed(tags: Uint8Array, positions: Int32Array, variants: readonly Layout[]): Mixed {
  return { kind: 'mixed', length: tags.length, validity: null, tags, positions, variants };
}

/** Nothing but nulls. With no value to go by, their dtype is float64. */
export function nulls(length: number): Numbers {
  return numbers(
    'float64',
    allocate('float64', length),
    length > 0 ? allocate('uint8', Math.ceil(length / 8)) : null,
  );
}

export function isNested(layout: Layout): layout is Rows | Lists {
  return layout.kind === 'rows' || layout.kind === 'lists';
}

export function isValid(layout: Layout, at: number): boolean {
  if (layout.kind === 'mixed') return layout.positions[at] >= 0;
  return layout.validity === null || ((layout.validity[at >>> 3] >> (at & 7)) & 1) === 1;
}

/** How many items the bitmap marks as null. */
export function nullCount({ validity, length }: Layout): number {
  return validity === null ? 0 : length - native.countBits(validity, length);
}

/** Where a list starts among the items; `at` may be the length, for the end of the last one. */
export function startOf(layout: Rows | Lists, at: number): number {
  return layout.kind === 'rows' ? at * layout.size : layout.offsets[at];
}

/** The number of items in a list. */
export function sizeOf(layout: Rows | Lists, at: number): number {
  return startOf(layout, at + 1) - startOf(layout, at);
}

/** What lies below every level of lists. */
export function innermost(layout: Layout): Exclude<Layout, Rows | Lists> {
  return isNested(layout) ? innermost(layout.items) : layout;
}

/** The same lists around other innermost items, which must be as many. */
export function mapInnermost(
  layout: Layout,
  replace: (items: Exclude<Layout, Rows | Lists>) => Layout,
): Layout {
  return isNested(layout) ? { ...layout, items: mapInnermost(layout.items, replace) } : replace(layout);
}

/** The levels of arrays, this one included, by the deepest item. A record adds none, and a tuple one. */
export function depthOf(layout: Layout): number {
  const deepest = (parts: readonly Layout[]): number =>
    parts.reduce((most, part) => Math.max(most, depthOf(part)), 1);
  if (layout.kind === 'mixed') return deepest(layout.variants);
  if (layout.kind === 'fields') return layout.names === null ? 1 + deepest(layout.fields) : 1;
  return isNested(layout) ? 1 + depthOf(layout.items) : 1;
}

/** The length, then the size of each level of rows. */
export function shapeOf(layout: Layout): number[] {
  const shape = [layout.length];
  for (let level = layout; level.kind === 'rows'; level = level.items) shape.push(level.size);
  return shape;
}

export function product(shape: readonly number[]): number {
  return shape.includes(0) ? 0 : shape.reduce((size, length) => size * length, 1);
}

/** Items cut into rows so as to have a shape, of one axis or more. */
export function shaped(items: Layout, shape: readonly number[]): Layout {
  let layout = items;
  for (let axis = shape.length - 1; axis > 0; axis--)
    layout = rows(product(shape.slice(0, axis)), shape[axis], layout);
  return layout;
}

/** The indices that lead to an item below some levels, as `[1][0]`. */
export function pathTo(levels: readonly (Rows | Lists)[], position: number): string {
  let [path, at] = ['', position];
  for (const level of levels.toReversed()) {
    const list =
      level.kind === 'rows'
        ? Math.floor(at / level.size)
        : level.offsets.findLastIndex((start) => start <= at);
    [path, at] = [`[${at - startOf(level, list)}]${path}`, list];
  }
  return `[${at}]${path}`;
}
