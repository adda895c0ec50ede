import { lanesOf } from '../dtypes.js';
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
      const offsets = native.takeOffsets(layout.offsets, 0, positions);
      return strings(
        native.takeValues(layout.bytes, layout.offsets, positions, offsets) as Uint8Array,
        offsets,
        validity,
      );
    }
    case 'rows':
      return rows(positions.length, layout.size, takeFromRows(layout, positions), validity);
    case 'lists': {
      const { items } = layout;
      const offsets = native.takeOffsets(layout.offsets, 0, positions);
      if (items.kind === 'numbers' && items.validity === null && lanesOf(items.dtype) === 1) {
        const data = native.takeValues(items.data, layout.offsets, positions, offsets);
        return lists(offsets, numbers(items.dtype, data), validity);
      }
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

/** Rows of numbers, however deep, are copied whole. Anything else goes item by item. */
function takeFromRows(layout: Rows, positions: Int32Array): Layout {
  const whole = (level: Layout, width: number): Layout | undefined => {
    if (level.validity !== null) return undefined;
    if (level.kind === 'numbers') {
      return numbers(level.dtype, native.takeRows(level.data, width * lanesOf(level.dtype), positions));
    }
    const items = level.kind === 'rows' && whole(level.items, width * level.size);
    return items ? rows(positions.length * width, level.size, items) : undefined;
  };
  const copied = whole(layout.items, layout.size);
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
