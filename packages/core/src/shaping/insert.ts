import { type Input, isPlain, read, readArray } from '../arrays/read.js';
import type { Data, Same } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { write } from '../arrays/write.js';
import { fail, show } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import {
  depthOf,
  innermost,
  type Layout,
  lists,
  nullCount,
  rows,
  shaped,
  shapeOf,
} from '../layouts/layout.js';
import { itemsOf, slice } from '../layouts/slice.js';
import { take } from '../layouts/take.js';
import { native } from '../native.js';
import { integer, readOptions } from '../options.js';
import { adapted, promoted, settled, withFieldsOf } from './join.js';
import { asLevel, axisIn, isBlank, type Level, nest, rooted, spread, withItems } from './levels.js';
import { rectangleOf, stretchedLeaves } from './rectangles.js';
import type { AxisOption } from './types.js';

/** The item in the dtype and the order of fields that go with `x`. */
function readItem(item: unknown, x: Input): Input {
  const given = read(item, 'item');
  const input = typeof x.form === 'string' ? given : withFieldsOf(x, given);
  const layout = settled(input.layout, x.form, 'item');
  return { ...input, layout: isPlain(input.form) && !isPlain(x.form) ? adapted(layout, x.layout) : layout };
}

/** The new items of an NDArray: its shape without `axis`, or along axis 0 any number of such items. */
function fitted(x: Input, item: Input, axis: number): Input {
  const [shape, own] = [shapeOf(x.layout), rectangleOf(item).shape];
  if (nullCount(innermost(item.layout)) > 0) fail('TYPE', 'item holds a null, which an NDArray cannot');
  const inner = shape.toSpliced(axis, 1);
  const target = axis === 0 ? [own.length === shape.length ? own[0] : 1, ...inner] : inner;
  if (
    own.length > target.length ||
    own.some((size, at) => size !== 1 && size !== target.at(at - own.length))
  ) {
    const hint = axis === 0 ? '; a Ragged takes a row of any length' : '';
    fail(
      'SHAPE',
      `item has shape ${show(own)}, but must fit ${show(inner)} to go along axis ${axis} of x${hint}`,
    );
  }
  return { ...item, form: 'ndarray', layout: shaped(stretchedLeaves(item, target), target) };
}

/** Whether an item is as deep as the array, and so is a run of items for it. */
function isSeveral(x: Input, item: Input): boolean {
  if (item.form === 'scalar') return false;
  if (x.form !== 'plain') return depthOf(item.layout) === depthOf(x.layout);
  const leaves = innermost(x.layout);
  return leaves.kind !== 'mixed' && !isBlank(leaves) && depthOf(item.layout) === depthOf(x.layout);
}

function insertOuter(x: Input, index: number, item: Input): Layout {
  const { length } = x.layout;
  if (Math.abs(index) > length) fail('RANGE', `index ${index} is outside axis 0, of length ${length}`);
  const cut = index < 0 ? index + length : index;
  const isRun = item.form === 'scalar' || isSeveral(x, item);
  const [old, added] = promoted([x.layout, isRun ? item.layout : rooted(item.layout)], x.form);
  return concatenate([slice(old, 0, cut), added, slice(old, cut, length)]);
}

function insertInner(x: Input, index: number, item: Input, axis: number): Layout {
  const [old, added] = promoted([x.layout, item.layout], x.form);
  // The levels of the item beyond those of one new entry line up with the outer levels of x.
  const own = item.form === 'scalar' ? 0 : depthOf(added);
  const outer = Math.min(Math.max(own - Math.max(depthOf(old) - axis - 1, 0), 0), axis);
  const { levels, items } = spread(
    [rooted(old), own === 0 ? added : rooted(added)],
    ['x', 'item'],
    outer,
    axis,
  );
  const level = asLevel(items[0], 'x');
  const existing = itemsOf(level);
  const [offsets, positions] = native.insertion(wire(withItems(level, existing)), index, axis);
  const all = take(concatenate([existing, items[1]]), positions);
  const isRegular = level.kind === 'rows' && level.validity === null;
  const grown = isRegular ? rows(level.length, level.size + 1, all) : lists(offsets, all, level.validity);
  return itemsOf(nest(levels, grown) as Level);
}

/**
 * A copy of `x` with `item` before position `index` along an axis, 0 by default. Plain data and a Ragged take a
 * row of any length; in an NDArray the item must broadcast to the gap. Along axis 0, an item as deep as `x` is
 * several items. Along a deeper axis each list gets one: the same, or its own if `item` has one for each.
 * @example insert([[0, 0], [1, 1]], 1, [5, 6, 7]); // [[0, 0], [5, 6, 7], [1, 1]]
 */
export function insert<T extends Data>(x: T, index: number, item: unknown, options?: AxisOption): Same<T> {
  const input = readArray(x, 'x');
  const axis = axisIn(input, readOptions(options, ['axis']).axis ?? 0);
  const [at, given] = [integer(index, 'index'), readItem(item, input)];
  const added = input.form === 'ndarray' ? fitted(input, given, axis) : given;
  const layout = axis === 0 ? insertOuter(input, at, added) : insertInner(input, at, added, axis);
  return write(settled(layout, input.form, 'x with item'), input.form) as never;
}
