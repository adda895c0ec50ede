import { readArray } from '../arrays/read.js';
import type { ArrayLike, Same } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { checkRows, fail, show } from '../errors.js';
import { firstValue } from '../layouts/decode.js';
import { type Layout, numbers } from '../layouts/layout.js';
import { take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { flag, readOptions } from '../options.js';
import { levelsOf, nest, rooted, withItems, writeRoot } from './levels.js';
import type { WithLeaves } from './types.js';

/** The direction of `sortEach` and `argsortEach`. */
export interface SortEachOptions {
  /** Puts the greatest first. NaN and null stay last, and equal items keep their order. */
  descending?: boolean;
}

function checkOrdered(keys: Layout): void {
  if (keys.kind === 'numbers' && keys.dtype === 'complex128')
    fail('TYPE', `x holds complex numbers, such as ${show(firstValue(keys))}, which have no order`);
}

function sortLists(x: unknown, options: SortEachOptions | undefined, asPositions: boolean): unknown {
  const descending = flag(readOptions(options, ['descending']).descending, 'descending');
  const { form, layout } = readArray(x, 'x');
  const { levels, leaves } = levelsOf(rooted(layout));
  const keys = unify(leaves, 'x');
  checkOrdered(keys);
  checkRows(keys.length, 'x');
  const level = withItems(levels[levels.length - 1], keys);
  const order = native.orderEach(wire(level), descending, asPositions);
  return writeRoot(nest(levels, asPositions ? numbers('int32', order) : take(leaves, order)), form);
}

/**
 * Sorts inside each innermost list: ascending, then NaN, then null, with strings by code point. It is stable.
 * @example sortEach([[3, 1, 2], [], [5, 4]]); // [[1, 2, 3], [], [4, 5]]
 */
export function sortEach<T extends ArrayLike>(x: T, options?: SortEachOptions): Same<T> {
  return sortLists(x, options, false) as never;
}

/**
 * The positions, within each innermost list, that put it in the order of `sortEach`.
 * @example argsortEach([[3, 1, 2], [5, 4]]); // [[1, 2, 0], [1, 0]]
 */
export function argsortEach<T extends ArrayLike>(x: T, options?: SortEachOptions): WithLeaves<T, 'int32'> {
  return sortLists(x, options, true) as never;
}
