import { lanesOf, type TypedArray } from '../dtypes.js';
import { copyOf } from '../memory.js';
import { native } from '../native.js';
import { fields, type Layout, lists, mixed, numbers, type Rows, rows, strings } from './layout.js';

/** The items at some positions, in new buffers. Positions must be in range; -1 gives null. */
export function take<L extends Layout>(layout: L, positions: Int32Array): L;
export function take(layout: Layout, positions: Int32Array): Layout {
  const validity = native.takeValidity(layout.validity, positions);
  switch (layout.kind) {
    case 'numbers':
      return numbers(layout.dtype, native.takeRows(layout.data, lanesOf(layout.dtype), positions), validity);
    case 'strings': {
      const [offsets, bytes] = native.takeLists(layout.bytes, layout.offsets, positions, 'bytes of text');
      return strings(bytes as Uint8Array, offsets, validity);
    }
    case 'rows':
      return rows(positions.length, layout.size, takeFromRows(layout, positions), validity);
    case 'lists': {
      const { items } = layout;
      if (items.kind === 'numbers' && items.validity === null && lanesOf(items.dtype) === 1) {
        const [offsets, data] = native.takeLists(items.data, layout.offsets, positions, 'items');
        return lists(offsets, numbers(items.dtype, data), validity);
      }
      const offsets = native.takeOffsets(layout.offsets, 0, positions);
      return lists(offsets, take(items, native.takeItems(layout.offsets, 0, positions, offsets)), validity);
    }
    case 'fields':
      return fields(
        positions.length,
        layout.names,
        layout.fields.map((field) => take(field, positions)),
        validity,
      );
    case 'mixed':
      return mixed(
        native.takeRows(layout.tags, 1, positions) as Uint8Array,
        pick(layout.positions, positions),
        layout.variants,
      );
  }
}

/**
 * Copies `count` groups of `size` items, if those are numbers or rows of numbers, however deep, without nulls.
 * `copy` is told how many values a group has.
 */
function copyWhole(
  items: Layout,
  count: number,
  size: number,
  copy: (data: TypedArray, width: number) => TypedArray,
): Layout | undefined {
  if (items.validity !== null) return undefined;
  if (items.kind === 'numbers') return numbers(items.dtype, copy(items.data, size * lanesOf(items.dtype)));
  const inner = items.kind === 'rows' && copyWhole(items.items, count, size * items.size, copy);
  return inner ? rows(count * size, items.size, inner) : undefined;
}

/** The items at the same positions of each row, if they can be copied whole. Positions must be in range. */
export function takeColumns(layout: Rows, positions: Int32Array): Layout | undefined {
  return copyWhole(layout.items, layout.length * positions.length, 1, (data, width) =>
    native.takeColumns(
      data.subarray(0, layout.length * layout.size * width),
      layout.length,
      width,
      positions,
    ),
  );
}

/** What cannot be copied whole goes item by item. */
function takeFromRows(layout: Rows, positions: Int32Array): Layout {
  const copied = copyWhole(layout.items, positions.length, layout.size, (data, width) =>
    native.takeRows(data, width, positions),
  );
  if (copied) return copied;
  const offsets = native.takeOffsets(null, layout.size, positions);
  return take(layout.items, native.takeItems(null, layout.size, positions, offsets));
}

/** `values` at some positions, where -1 stays -1. */
export function pick(values: Int32Array, positions: Int32Array): Int32Array {
  const picked = native.takeRows(values, 1, positions) as Int32Array;
  for (const at of native.positionsWhere(positions, -1, true)) picked[at] = -1;
  return picked;
}

/** `length` positions that begin at `start` and grow by `step`. */
export function sequence(length: number, start = 0, step = 1): Int32Array {
  return native.sequence(start, step, length);
}

/** The same items in buffers that nothing else holds. */
export function clone<L extends Layout>(layout: L): L;
export function clone(layout: Layout): Layout {
  if (layout.kind !== 'numbers') return take(layout, sequence(layout.length));
  return numbers(layout.dtype, copyOf(layout.data), layout.validity && copyOf(layout.validity));
}
