/** Finding nulls, and dropping them. */

import { columnsFrom } from '../arrays/column-order.js';
import { type Form, read, readArray } from '../arrays/read.js';
import type { Data } from '../arrays/types.js';
import { write } from '../arrays/write.js';
import type { Operand } from '../elementwise/types.js';
import { zipLeaves } from '../elementwise/zip-leaves.js';
import { decode } from '../layouts/decode.js';
import { innermost, isNested, type Layout, mapInnermost, numbers } from '../layouts/layout.js';
import { itemsOf } from '../layouts/slice.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import { readOptions } from '../options.js';
import { bothValid, validityOf } from './bitmaps.js';
import { kept } from './filter.js';
import { axisIn, holdsLists, type Level, mapAxis, rooted, withItems, writeRoot } from './levels.js';
import type { Dropped, NullFlags } from './mask-types.js';
import type { AxisOption } from './types.js';

/** Whether each item is null. In columns, as `form` may say that the items are, each field is asked. */
function flags(items: Layout, form: Form): Layout {
  if (items.kind === 'fields' && typeof form !== 'string')
    return { ...items, fields: items.fields.map((field, at) => flags(field, form[at])) };
  const validity = validityOf(items);
  return numbers(
    'bool',
    validity ? native.unpackMask(validity, items.length, false) : allocate('bool', items.length),
  );
}

function leafFlags(layout: Layout, form: Form): unknown {
  if (layout.kind === 'fields' && typeof form !== 'string')
    return columnsFrom(
      layout.fields.map((field, at) => [layout.names?.[at] as string, leafFlags(field, form[at])]),
    );
  if (holdsLists(innermost(layout)))
    return zipLeaves((leaf) => leaf === null, [decode(layout)], { names: ['x'] });
  return write(
    mapInnermost(layout, (leaves) => flags(leaves, form)),
    form,
  );
}

/**
 * Whether each leaf is null; a null list stays null. With `{ axis }`, whether each item of that level is, be it
 * a list or a leaf. NaN is not null.
 * @example isNull([[1, null], null], { axis: 0 }); // [false, true]
 */
export function isNull<T extends Operand | object, const O extends AxisOption = Record<never, never>>(
  x: T,
  options?: O,
): NullFlags<T, O> {
  const [{ axis }, input] = [readOptions<AxisOption>(options, ['axis']), read(x, 'x')];
  if (axis === undefined) return leafFlags(input.layout, input.form) as never;
  const root = mapAxis(input, axisIn(input, axis), (level) =>
    withItems(level, flags(itemsOf(level), input.form)),
  );
  return writeRoot(root, input.form) as never;
}

/** Which items are neither null, nor records with a null field. */
function completeness(items: Layout): Uint8Array | null {
  const parts = items.kind === 'fields' ? items.fields : [];
  return parts.reduce((all, field) => bothValid(all, completeness(field), items.length), validityOf(items));
}

function withoutNulls(level: Level): Level {
  const complete = completeness(itemsOf(level));
  return complete === null ? level : kept(level, complete);
}

function withoutAnyNulls(layout: Layout): Layout {
  if (layout.kind === 'mixed') return { ...layout, variants: layout.variants.map(withoutAnyNulls) };
  if (!isNested(layout)) return layout;
  const level = withoutNulls(layout);
  return withItems(level, withoutAnyNulls(itemsOf(level)));
}

/**
 * `x` without its null leaves and null lists, or with `{ axis }` without those of one level. A row of columns or
 * records goes if any of its fields is null. With nothing to drop, the result is a view.
 * @example dropNull([[1, null], null, []]); // [[1], []]
 */
export function dropNull<T extends Data, O extends AxisOption = Record<never, never>>(
  x: T,
  options?: O,
): Dropped<T, O> {
  const [{ axis }, input] = [readOptions<AxisOption>(options, ['axis']), readArray(x, 'x')];
  const root =
    axis === undefined
      ? withoutAnyNulls(rooted(input.layout))
      : mapAxis(input, axisIn(input, axis), withoutNulls);
  return writeRoot(root, input.form) as never;
}
