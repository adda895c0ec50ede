/**
 * Reaching the lists along an axis. An array is first put in one list of its own, its root, so that axis 0 is
 * a level of lists like every other: the lists along axis `k` lie `k` levels below the root.
 */

import { FORMS, type Form, type Input, isPlain } from '../arrays/read.js';
import { wire } from '../arrays/wire.js';
import { write } from '../arrays/write.js';
import { lengthsDiffer } from '../elementwise/broadcast-lists.js';
import { checkRows, fail, MAX_DEPTH, show } from '../errors.js';
import { decodeItem, firstValue } from '../layouts/decode.js';
import {
  depthOf,
  innermost,
  isNested,
  isValid,
  type Layout,
  type Lists,
  lists,
  nullCount,
  pathTo,
  type Rows,
  rows,
  sizeOf,
} from '../layouts/layout.js';
import { itemsOf, offsetsOf, slice } from '../layouts/slice.js';
import { take } from '../layouts/take.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import { axisOf, integer } from '../options.js';
import { bothValid } from './bitmaps.js';

export type Level = Rows | Lists;

export function rooted(layout: Layout): Rows {
  return rows(1, layout.length, layout);
}

/** The one item of a layout, in a form: an array if it is a list, and otherwise a plain value. */
export function writeRoot(root: Layout, form: Form): unknown {
  return isNested(root) && isValid(root, 0) ? write(itemsOf(root), form) : decodeItem(root, 0);
}

/** Whether there is no value to tell the kind or the depth of the items by. */
export function isBlank(layout: Layout): boolean {
  return layout.kind === 'numbers' && nullCount(layout) === layout.length;
}

/** Whether any item is a list, as only some are in plain data of uneven depth. */
export function holdsLists(layout: Layout): boolean {
  return isNested(layout) || (layout.kind === 'mixed' && layout.variants.some(isNested));
}

/** How many axes an input can have. Plain data with no value in it, such as `[]`, could have any number. */
export function reachOf({ form, layout }: Input): number {
  if (form === 'scalar') return 0;
  return form === 'plain' && isBlank(innermost(layout)) ? MAX_DEPTH : depthOf(layout);
}

/** Reads an axis of an input. A negative one counts from the deepest level that is seen. */
export function axisIn(input: Input, axis: unknown): number {
  const reach = reachOf(input);
  return axisOf(axis, integer(axis, 'axis') < 0 ? Math.min(reach, depthOf(input.layout)) : reach);
}

/** The items of a level as lists, which each must be, unless it is null. */
export function asLevel(layout: Layout, name: string): Level {
  // Empty rows take no memory, so there can be more than any loop could visit.
  checkRows(layout.length, name);
  if (isNested(layout)) return layout;
  if (isBlank(layout))
    return lists(allocate('int32', layout.length + 1), slice(layout, 0, 0), layout.validity);
  const leaves = layout.kind === 'mixed' ? layout.variants.find((variant) => !isNested(variant)) : layout;
  return fail('SHAPE', `${name} holds ${show(firstValue(leaves ?? layout))} where a list is expected`);
}

/** The same lists around other items, which stand for `itemsOf(level)`. */
export function withItems(level: Level, items: Layout): Level {
  return level.kind === 'rows' ? { ...level, items } : lists(offsetsOf(level), items, level.validity);
}

/** The same lists, where a null one holds nothing. Arrow lets it hold anything. */
export function emptied(level: Level): Level {
  if (level.validity === null) return level;
  const [offsets, items] = [offsetsOf(level), itemsOf(level)];
  const positions = native.positionsOrNull(level.validity, level.length);
  const isEmptied = native.takeOffsets(offsets, 0, positions)[level.length] === items.length;
  return isEmptied ? lists(offsets, items, level.validity) : take(lists(offsets, items), positions);
}

/** Lists of equal lengths, which are null wherever one of them is. */
function aligned(parts: readonly Layout[], names: readonly string[], above: readonly Level[]): Level[] {
  const given = parts.map((part, at) => asLevel(part, names[at]));
  const validity = given.reduce<Uint8Array | null>(
    (all, part) => bothValid(all, part.validity, part.length),
    null,
  );
  const levels = given.map((level) => emptied({ ...level, validity }));
  const [model] = levels;
  for (const [at, level] of levels.entries()) {
    const isSame = at === 0 || (level.kind === 'rows' && model.kind === 'rows' && level.size === model.size);
    const odd = isSame ? -1 : native.firstUnequalList(wire(model), wire(level));
    if (odd >= 0)
      lengthsDiffer(
        pathTo(above, odd).slice('[0]'.length),
        names[at],
        sizeOf(level, odd),
        names[0],
        sizeOf(model, odd),
      );
  }
  return levels;
}

/**
 * Goes down `depth` levels of several roots together. Gives the levels of the first, and the items of each
 * below them. Lengths must agree on the way, or the error gives the path.
 */
export function zipLevels(
  roots: readonly Layout[],
  names: readonly string[],
  depth: number,
): { levels: Level[]; items: Layout[] } {
  const levels: Level[] = [];
  let items = [...roots];
  while (levels.length < depth) {
    const parts = aligned(items, names, levels);
    items = parts.map((level) => itemsOf(level));
    levels.push(withItems(parts[0], items[0]));
  }
  return { levels, items };
}

/**
 * As `zipLevels` down to `depth`, for two roots of which the second has only the first `shared` levels. Each of
 * its items stands against everything below its partner.
 */
export function spread(
  roots: readonly [Layout, Layout],
  names: readonly string[],
  shared: number,
  depth: number,
): { levels: Level[]; items: Layout[] } {
  const outer = zipLevels(roots, names, shared);
  const inner = zipLevels([outer.items[0]], names, depth - shared);
  const repeated = inner.levels.reduce(
    (items, level) => take(items, native.owners(offsetsOf(level))),
    outer.items[1],
  );
  return { levels: [...outer.levels, ...inner.levels], items: [inner.items[0], repeated] };
}

/** The root of an input, with each list along `axis` replaced by one item. */
export function mapAxis({ layout, name }: Input, axis: number, replace: (level: Level) => Layout): Layout {
  const { levels, items } = zipLevels([rooted(layout)], [name], axis);
  return nest(levels, replace(asLevel(items[0], name)));
}

/** Each level of lists in a layout, and what lies below them. Null lists are empty, and offsets start at 0. */
export function levelsOf(root: Layout): { levels: Level[]; leaves: Layout } {
  const levels: Level[] = [];
  let leaves = root;
  while (isNested(leaves)) {
    const level = emptied(asLevel(leaves, 'x'));
    leaves = itemsOf(level);
    levels.push(withItems(level, leaves));
  }
  return { levels, leaves };
}

/** Items inside levels of lists, the outermost first. */
export function nest(levels: readonly Level[], items: Layout): Layout {
  return levels.reduceRight((inner: Layout, level) => withItems(level, inner), items);
}

/** The form that answers several operands: the latest in the table of forms, for columns field by field. */
export function latestForm(forms: readonly Form[]): Form {
  const tables = forms.filter((form) => typeof form !== 'string');
  if (tables.length === 0) return FORMS.findLast((form) => forms.includes(form)) as Form;
  if (forms.some(isPlain)) return 'plain';
  return tables[0].map((_, at) => latestForm(tables.map((table) => table[at])));
}
