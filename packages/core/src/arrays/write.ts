/** The one way out: a layout becomes a result in the form of the argument that it answers. */

import { decode, decodeItem } from '../layouts/decode.js';
import { type Layout, lists, shapeOf } from '../layouts/layout.js';
import { itemsOf, offsetsOf } from '../layouts/slice.js';
import { unify } from '../layouts/unify.js';
import { Column } from './column.js';
import { columnsFrom } from './column-order.js';
import { NDArray } from './ndarray.js';
import { Ragged } from './ragged.js';
import { type Form, isPlain } from './read.js';

/** The numbers below levels of rows, if an NDArray can hold them. */
function asNDArray(layout: Layout): NDArray | undefined {
  let level = layout;
  while (level.kind === 'rows' && level.validity === null) level = level.items;
  const fits = level.kind === 'numbers' && level.validity === null && level.dtype !== 'date';
  return level.kind === 'numbers' && fits ? NDArray.over(level, shapeOf(layout)) : undefined;
}

/**
 * A layout in a form. Where the form cannot hold it, the nearest that can does: nulls, strings and dates
 * need a Column, and lists of differing lengths a Ragged. A Ragged with no lists left is typed.
 */
export function write(layout: Layout, form: Form): unknown {
  if (form === 'plain') return decode(layout);
  if (form === 'scalar') return decodeItem(layout, 0);
  switch (layout.kind) {
    case 'strings':
      return Column.over(layout);
    case 'numbers':
      if (form === 'column' || layout.validity !== null || layout.dtype === 'date')
        return Column.over(layout);
      return form === 'ndarray' || layout.dtype === 'complex128' ? asNDArray(layout) : layout.data;
    case 'rows':
      return (
        (form !== 'ragged' && asNDArray(layout)) ||
        Ragged.over(lists(offsetsOf(layout), itemsOf(layout), layout.validity))
      );
    case 'lists':
      return Ragged.over(layout);
    case 'fields': {
      if (layout.names === null) return decode(layout);
      const formOf = (at: number): Form => (typeof form === 'string' ? form : form[at]);
      return columnsFrom(layout.names.map((name, at) => [name, write(layout.fields[at], formOf(at))]));
    }
    case 'mixed':
      return write(unify(layout, 'the result'), form);
  }
}

/** Positions, counts or truths, one for each key or query: plain for plain forms, and otherwise typed. */
export function writeAnswers(layout: Layout, form: Form): unknown {
  return write(layout, isPlain(form) ? 'plain' : form === 'ragged' ? form : 'typed');
}

/** The values of a Ragged: a container that keeps their dtype, which a typed array does not for booleans. */
export function writeValues(layout: Layout): unknown {
  const isBare = layout.kind === 'numbers' && layout.dtype === 'bool';
  return write(layout, isBare ? 'column' : 'typed');
}
