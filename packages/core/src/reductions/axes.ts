/** Which leaves are reduced together along an axis, and the lists that the results go in. */

import type { Input } from '../arrays/read.js';
import { checkRows } from '../errors.js';
import { depthOf, type Layout, type Leaves, lists, product, rows, shaped } from '../layouts/layout.js';
import { offsetsOf } from '../layouts/slice.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { bothValid } from '../shaping/bitmaps.js';
import { leavesOf } from '../shaping/flatten.js';
import { axisIn, type Level, nest, rooted, zipLevels } from '../shaping/levels.js';

/** An array taken apart at an axis. With no axis, it is all its leaves in one list. */
export interface Cut {
  /** The root, and each level of lists below it. */
  readonly levels: readonly Level[];
  /** Which of the levels holds the lists to reduce. */
  readonly axis: number;
  readonly leaves: Leaves;
}

/** How the leaves of a cut fall into groups: as runs of rows, or else by `ids`. */
export interface Grouping {
  /** One list for each group. Without `ids`, the group is its rows. */
  readonly groups: Level;
  readonly ids: Int32Array | null;
  /** The leaves in a row. */
  readonly width: number;
  /** Makes an item for each list along the axis, out of a row of results for each group. */
  readonly arrange: (results: Layout) => Layout;
}

export function cutAt(input: Input, given: unknown): Cut {
  const { layout, name } = input;
  if (given === undefined) {
    const leaves = unify(leavesOf(layout, name), name) as Leaves;
    return { levels: [rooted(leaves)], axis: 0, leaves };
  }
  const axis = axisIn(input, given);
  const { levels, items } = zipLevels(
    [rooted(unify(layout, name))],
    [name],
    Math.max(depthOf(layout), axis + 1),
  );
  return { levels, axis, leaves: items[0] as Leaves };
}

/** Lists of unequal length are laid over one another from their starts, and each place is a group. */
function overlaid({ levels, axis, leaves }: Cut): Grouping {
  checkRows(leaves.length, 'x');
  let [ids, count] = [native.owners(offsetsOf(levels[axis])), levels[axis].length];
  const piles: Level[] = [];
  for (const level of levels.slice(axis + 1)) {
    const [offsets, places] = native.overlayLists(offsetsOf(level), ids, count);
    piles.push(lists(offsets, leaves));
    [ids, count] = [places, offsets[count]];
  }
  return { groups: rows(count, 0, leaves), ids, width: 1, arrange: (results) => nest(piles, results) };
}

export function groupingOf(cut: Cut, isPlain: boolean): Grouping {
  const [groups, ...below] = cut.levels.slice(cut.axis);
  const shape = below.map((level) => (level.kind === 'rows' ? level.size : -1));
  // In plain data rows share a size only by chance, so an empty list must not reduce to a row of that size.
  if (shape.includes(-1) || (isPlain && below.length > 0 && groups.kind === 'lists')) return overlaid(cut);
  return {
    groups,
    ids: null,
    width: product(shape),
    arrange: (results) => shaped(results, [groups.length, ...shape]),
  };
}

/** The root of a reduction, given an item for each list along the axis. A null list reduces to null. */
export function reducedRoot({ levels, axis }: Cut, items: Layout): Layout {
  const validity = bothValid(items.validity, levels[axis].validity, items.length);
  return nest(levels.slice(0, axis), { ...items, validity });
}
