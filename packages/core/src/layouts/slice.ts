import { lanesOf } from '../dtypes.js';
import { checkRows } from '../errors.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import {
  fields,
  isNested,
  type Layout,
  type Lists,
  lists,
  mixed,
  numbers,
  type Rows,
  rows,
  startOf,
  strings,
} from './layout.js';

function sliceBits(validity: Uint8Array | null, start: number, end: number): Uint8Array | null {
  if (validity === null) return null;
  const bits = native.concatenateBits([validity], [start], [end - start]);
  return native.countBits(bits, end - start) === end - start ? null : bits;
}

/** A view of the items from `start` up to `end`. Only validity bits are copied. */
export function slice<L extends Layout>(layout: L, start: number, end: number): L;
export function slice(layout: Layout, start: number, end: number): Layout {
  if (start === 0 && end === layout.length) return layout;
  const validity = sliceBits(layout.validity, start, end);
  switch (layout.kind) {
    case 'numbers': {
      const lanes = lanesOf(layout.dtype);
      return numbers(layout.dtype, layout.data.subarray(start * lanes, end * lanes), validity);
    }
    case 'strings':
      return strings(layout.bytes, layout.offsets.subarray(start, end + 1), validity);
    case 'rows':
      return rows(
        end - start,
        layout.size,
        slice(layout.items, start * layout.size, end * layout.size),
        validity,
      );
    case 'lists':
      return lists(layout.offsets.subarray(start, end + 1), layout.items, validity);
    case 'fields':
      return fields(
        end - start,
        layout.names,
        layout.fields.map((field) => slice(field, start, end)),
        validity,
      );
    case 'mixed':
      return mixed(layout.tags.subarray(start, end), layout.positions.subarray(start, end), layout.variants);
  }
}

/** The items that some lists hold: those of all the lists by default. */
export function itemsOf(layout: Rows | Lists, start = 0, end: number = layout.length): Layout {
  return slice(layout.items, startOf(layout, start), startOf(layout, end));
}

/** The offsets of the lists within `itemsOf(layout)`: they start at 0. */
export function offsetsOf(layout: Rows | Lists): Int32Array {
  const origin = startOf(layout, 0);
  if (layout.kind === 'lists' && origin === 0) return layout.offsets;
  checkRows(startOf(layout, layout.length) - origin, 'a list array');
  const offsets = allocate('int32', layout.length + 1);
  for (let at = 1; at < offsets.length; at++) offsets[at] = startOf(layout, at) - origin;
  return offsets;
}

/** The same lists, with offsets that start at 0 and cover all the items, at every level. */
export function trimmed(layout: Layout): Layout {
  if (layout.kind === 'rows') return { ...layout, items: trimmed(layout.items) };
  return layout.kind === 'lists'
    ? lists(offsetsOf(layout), trimmed(itemsOf(layout)), layout.validity)
    : layout;
}

/** The same lists, with offsets at every level, in place of fixed sizes. */
export function asLists(layout: Layout): Layout {
  return isNested(layout) ? lists(offsetsOf(layout), asLists(itemsOf(layout)), layout.validity) : layout;
}
