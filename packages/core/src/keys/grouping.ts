/** Keys to dense ids, which `unique`, the sets and `groupBy` all stand on. */

import { wire } from '../arrays/wire.js';
import type { TypedArray } from '../dtypes.js';
import type { Layout } from '../layouts/layout.js';
import { take } from '../layouts/take.js';
import { native } from '../native.js';
import { splitTuples } from './tuples.js';

/** The distinct keys, and how often each occurs. */
export interface Counted {
  readonly keys: Layout;
  readonly counts: Int32Array;
}

export interface Grouping {
  /** The distinct keys, and the first row of each. */
  readonly keys: Layout;
  readonly first: Int32Array;
  /** The group of each row, in the narrowest dtype that will do. */
  readonly ids: TypedArray;
  readonly count: number;
}

/** Groups in the order first seen. `split` is the same keys with their tuples split. */
export function groupFirst(layout: Layout, split: Layout = layout): Grouping {
  const [ids, first] = native.group(wire(split));
  return { ids, count: first.length, first, keys: take(layout, first) };
}

export function orderOf(layout: Layout): Int32Array {
  return native.argsort(wire(splitTuples(layout)), false);
}

export function gather(values: Int32Array, positions: Int32Array): Int32Array {
  return native.takeRows(values, 1, positions) as Int32Array;
}

/** Groups in sorted order, or else in the order first seen. */
export function groupLayout(layout: Layout, sorted: boolean, split: Layout = layout): Grouping {
  const grouping = groupFirst(layout, split);
  if (!sorted || grouping.count < 2) return grouping;
  const order = orderOf(grouping.keys);
  native.relabel(grouping.ids, native.invert(order));
  return { ...grouping, keys: take(grouping.keys, order), first: gather(grouping.first, order) };
}

/** Counts keys without giving each row an id. They come sorted, or else in the order first seen. */
export function countLayout(layout: Layout, sorted: boolean, split: Layout = layout): Counted {
  const [first, counts, isSorted] = native.distinct(wire(split), sorted);
  const keys = take(layout, first);
  if (isSorted || !sorted) return { keys, counts };
  const order = orderOf(keys);
  return { keys: take(keys, order), counts: gather(counts, order) };
}
