/** The option `nullValues`. */

import { readPlain } from '../arrays/plain.js';
import { read } from '../arrays/read.js';
import { write } from '../arrays/write.js';
import { compute } from '../elementwise/compute.js';
import { parseGenerated } from '../elementwise/expression.js';
import { decode } from '../layouts/decode.js';
import { isNested, type Layout, nullCount } from '../layouts/layout.js';

/** Some values, with null for each string that is one of the marks. */
export function withoutMarks(layout: Layout, marks: readonly string[]): Layout {
  if (marks.length === 0) return layout;
  if (isNested(layout)) return { ...layout, items: withoutMarks(layout.items, marks) };
  if (layout.kind === 'fields')
    return { ...layout, fields: layout.fields.map((it) => withoutMarks(it, marks)) };
  if (layout.kind === 'mixed') {
    const variants = layout.variants.map((it) => withoutMarks(it, marks));
    // Without its marks, a column may hold values of just one kind.
    const isChanged = variants.some((it, at) => nullCount(it) > nullCount(layout.variants[at]));
    return isChanged ? readPlain(decode({ ...layout, variants }), 'the file') : { ...layout, variants };
  }
  if (layout.kind !== 'strings') return layout;
  const mask = (cells: unknown, mark: string): unknown =>
    compute(parseGenerated('maskEqual(cells, mark)'), [cells, mark]);
  return read(marks.reduce(mask, write(layout, 'column')), 'the file').layout;
}
