import { isPlain, readArray } from '../arrays/read.js';
import type { ArrayLike, Data } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { write } from '../arrays/write.js';
import { fail } from '../errors.js';
import { depthOf, lists, numbers, rows } from '../layouts/layout.js';
import { itemsOf } from '../layouts/slice.js';
import { take } from '../layouts/take.js';
import { native } from '../native.js';
import { noOptions } from '../options.js';
import { truthBits } from './bitmaps.js';
import { type Level, levelsOf, nest, reachOf, rooted, withItems, writeRoot, zipLevels } from './levels.js';
import type { Coordinates, Filtered } from './types.js';

/** The same lists with only the items whose bit is set, counted among `itemsOf(level)`. */
export function kept(level: Level, bitmap: Uint8Array): Level {
  const items = itemsOf(level);
  const taken =
    items.kind === 'numbers' && items.validity === null && items.dtype !== 'complex128'
      ? numbers(items.dtype, native.keptValues(items.data, bitmap))
      : take(items, native.setBitPositions(bitmap, items.length));
  const offsets =
    level.length === 1
      ? Int32Array.of(0, taken.length)
      : native.keptOffsets(wire(withItems(level, items)), bitmap);
  return lists(offsets, taken, level.validity);
}

/**
 * The items of `x` where `mask` is true, or not zero; a null drops its item. A nested mask filters inside the
 * lists at its own depth, so an NDArray then gives a Ragged. Lengths must agree.
 * @example filter([[1, 2], [3]], [[false, true], [true]]); // [[2], [3]]
 */
export function filter<T extends Data, M extends ArrayLike>(x: T, mask: M, ...surplus: []): Filtered<T, M> {
  noOptions(surplus);
  const [input, { layout }] = [readArray(x, 'x'), readArray(mask, 'mask')];
  const depth = depthOf(layout);
  if (depth > reachOf(input)) fail('SHAPE', `mask has ${depth} levels, but x has ${depthOf(input.layout)}`);
  const { levels, items } = zipLevels([rooted(input.layout), rooted(layout)], ['x', 'mask'], depth);
  const result = nest(levels.slice(0, -1), kept(levels[depth - 1], truthBits(items[1], 'mask')));
  return writeRoot(result, input.form) as never;
}

/**
 * Where the leaves that are true, or not zero, lie: a row for each, with its position along every axis.
 * @example argwhere([[0, 7], [3]]); // [[0, 1], [1, 0]]
 */
export function argwhere<T extends ArrayLike>(x: T, ...surplus: []): Coordinates<T> {
  noOptions(surplus);
  const { form, layout } = readArray(x, 'x');
  const { levels, leaves } = levelsOf(rooted(layout));
  const found = native.setBitPositions(truthBits(leaves, 'x'), leaves.length);
  const axes = levels.length;
  const positions =
    axes === 1
      ? found
      : native.itemCoordinates(
          levels.map((level) => wire(level)),
          axes,
          found,
        );
  return write(
    rows(found.length, axes, numbers('int32', positions)),
    isPlain(form) ? 'plain' : 'ndarray',
  ) as never;
}
