import { read, readArray } from '../arrays/read.js';
import type { Data } from '../arrays/types.js';
import { write } from '../arrays/write.js';
import { fail } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import { isNested, type Layout, lists, type Mixed, mixed, rows } from '../layouts/layout.js';
import { itemsOf, offsetsOf } from '../layouts/slice.js';
import { take } from '../layouts/take.js';
import { native } from '../native.js';
import { noOptions, readOptions } from '../options.js';
import { asLevel, axisIn, emptied, holdsLists, type Level, mapAxis, reachOf, writeRoot } from './levels.js';
import type { AxisOption, Flattened, Raveled } from './types.js';

/** Items of uneven depth as lists: a list as it is, and anything else, null too, as a list of one. */
function listed(layout: Mixed): Level {
  const tag = layout.variants.findIndex(isNested);
  const own = layout.positions.map((position, at) => (layout.tags[at] === tag ? -1 : position));
  const others = layout.variants.toSpliced(tag, 1);
  const leaves = mixed(
    layout.tags.map((other) => (other > tag ? other - 1 : other === tag ? 0 : other)),
    own,
    others,
  );
  const singles = rows(layout.length, 1, others.length === 1 ? take(others[0], own) : leaves);
  const positions = layout.positions.map((position, at) =>
    position >= 0 && layout.tags[at] === tag ? layout.length + position : at,
  );
  return take(concatenate([singles, layout.variants[tag]]), positions) as Level;
}

function innerLevel(items: Layout, name: string): Level {
  return emptied(items.kind === 'mixed' && holdsLists(items) ? listed(items) : asLevel(items, name));
}

/** Every innermost item of a layout, in order. Null lists give none. */
export function leavesOf(layout: Layout, name: string): Layout {
  let items = layout;
  while (holdsLists(items)) items = itemsOf(innerLevel(items, name));
  return items;
}

/**
 * All the leaves of `x` in one flat array, in order. Null leaves stay, and null lists give nothing. The result
 * is a view where the leaves already lie in order.
 * @example ravel([[1, [2]], [], 3]); // [1, 2, 3]
 */
export function ravel<T>(x: T, ...surplus: []): Raveled<T> {
  noOptions(surplus);
  const { form, layout } = read(x, 'x');
  return write(leavesOf(layout, 'x'), form === 'scalar' ? 'plain' : form) as never;
}

function mergedWithNext(outer: Level, name: string): Level {
  const inner = innerLevel(itemsOf(outer), name);
  if (outer.kind === 'rows' && inner.kind === 'rows')
    return rows(outer.length, outer.size * inner.size, inner.items, outer.validity);
  const offsets = native.takeRows(offsetsOf(inner), 1, offsetsOf(outer)) as Int32Array;
  return lists(offsets, itemsOf(inner), outer.validity);
}

/**
 * Merges the level `axis` with the next, so that the result is one level shallower. Null lists in the lower
 * level give nothing, and in plain data of uneven depth a leaf stays as it is.
 * @example flatten([[[1], [2, 3]], [[4]]], { axis: 1 }); // [[1, 2, 3], [4]]
 */
export function flatten<T extends Data>(x: T, options?: AxisOption): Flattened<T> {
  const input = readArray(x, 'x');
  const axis = axisIn(input, readOptions(options, ['axis']).axis ?? 0);
  if (axis + 1 >= reachOf(input))
    fail('RANGE', `axis ${axis} is the last of x, so there is no level below to merge it with`);
  return writeRoot(
    mapAxis(input, axis, (level) => mergedWithNext(level, 'x')),
    input.form,
  ) as never;
}
