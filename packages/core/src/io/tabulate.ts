import { type Fields, fields, type Layout, nullCount } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { evenRows } from '../layouts/unify.js';
import { numberedNames } from './names.js';

/** Any array as a table: rows of one length get a column for each place, and other items the one column `value`. */
export function tabulate(layout: Layout): Fields {
  if (layout.kind === 'fields') return layout;
  const { length } = layout;
  const isEven = (offsets: Int32Array): boolean =>
    length > 0 && offsets.every((offset, at) => offset - offsets[0] === at * (offsets[1] - offsets[0]));
  const isMatrix = layout.kind === 'rows' || (layout.kind === 'lists' && isEven(layout.offsets));
  const matrix = isMatrix && nullCount(layout) === 0 ? evenRows(layout, 'data', 1) : undefined;
  if (!matrix?.size) return fields(length, ['value'], [layout]);
  const names = numberedNames(matrix.size);
  return fields(
    length,
    names,
    names.map((_, at) => take(matrix.items, sequence(length, at, matrix.size))),
  );
}
