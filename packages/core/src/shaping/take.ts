import { deferringChecks, hasSoundOffsets } from '../arrays/offsets.js';
import { type Input, read, readArray } from '../arrays/read.js';
import type { Data } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { checkRows, fail, show } from '../errors.js';
import { toInt32 } from '../layouts/convert.js';
import { firstValue } from '../layouts/decode.js';
import { depthOf, isValid, type Layout, type Numbers, numbers, rows } from '../layouts/layout.js';
import { sequence, takeColumns, take as takeItems } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import { isRecord, readOptions } from '../options.js';
import {
  asLevel,
  axisIn,
  type Level,
  levelsOf,
  mapAxis,
  nest,
  reachOf,
  rooted,
  writeRoot,
  zipLevels,
} from './levels.js';
import type { AxisOption, PositionsArgument, Taken } from './types.js';

/** More positions than this are shared among the threads, where fewer are taken a list at a time. */
const MOST_COLUMNS = 2 ** 16;

/** Checking the offsets of one item here takes as long as the addon takes for this many. */
const FEW_IN = 128;

function asPositions(leaves: Layout, name: string): Numbers {
  const flat = unify(leaves, name);
  if (flat.kind !== 'numbers' || !/int|float/.test(flat.dtype)) {
    const hint = flat.kind === 'numbers' && flat.dtype === 'bool' ? '; filter takes a mask' : '';
    fail('TYPE', `${name} must hold integers, but holds ${show(firstValue(flat) ?? flat.kind)}${hint}`);
  }
  return numbers('int32', toInt32(flat, name), flat.validity);
}

/** The items that the lists of a level hold at each tuple of positions, `count` tuples for each list. */
function itemsAt(outer: Level, tuples: readonly Numbers[], count: number, axis: number): Layout {
  const [first] = tuples;
  if (tuples.length === 1 && first.validity === null) {
    const positions = first.data as Int32Array;
    if (axis === 0 && native.allWithin(positions, outer.items.length))
      return takeItems(outer.items, positions);
    if (outer.kind === 'rows' && outer.validity === null && outer.length > 1 && count <= MOST_COLUMNS) {
      checkRows(outer.length * count, 'items');
      // What the first list holds at the positions tells where they are in every list.
      const columns = takeColumns(
        outer,
        native.descend(wire(outer), sequence(1), count, positions, null, axis),
      );
      if (columns) return columns;
    }
  }
  let [items, found]: [Layout, Int32Array] = [outer, sequence(outer.length)];
  for (const [step, { data, validity }] of tuples.entries()) {
    const level = asLevel(items, 'x');
    found = native.descend(
      wire(level),
      found,
      step === 0 ? count : 1,
      data as Int32Array,
      validity,
      axis + step,
    );
    items = level.items;
  }
  return takeItems(items, found);
}

/** Whether some positions are so few that checking their own offsets beats checking all, and those are sound. */
function areFewAndSound(layout: Layout, positions: Numbers): boolean {
  if (positions.length > layout.length / FEW_IN) return false;
  return (positions.data as Int32Array).every((position, at) => {
    const item = position < 0 ? position + layout.length : position;
    return (
      !isValid(positions, at) ||
      (item >= 0 && item < layout.length && hasSoundOffsets(layout, item, item + 1))
    );
  });
}

/** The leaves of each list of positions, and the levels that they share: none if all are scalars. */
function paired(positions: readonly Input[]): { tuples: Numbers[]; levels: Level[] } {
  const arrays = positions.filter(({ form }) => form !== 'scalar');
  const depth = arrays.reduce((most, { layout }) => Math.max(most, depthOf(layout)), 0);
  const [roots, names] = [arrays.map(({ layout }) => rooted(layout)), arrays.map(({ name }) => name)];
  const { levels, items: leaves } = zipLevels(roots, names, depth);
  const tuples = positions.map(({ form, layout, name }) =>
    asPositions(form === 'scalar' ? layout : (leaves.shift() as Layout), name),
  );
  return { tuples, levels };
}

/**
 * The items of `x` at some positions, in the form of `x`. Give a list for each leading axis, or for each axis
 * from `{ axis }` on: they are paired, and a single integer repeats. Nested positions keep their nesting.
 * A negative position counts from the end, a null one gives null, and one out of range is an error.
 * @example take([[1, 2], [3, 4]], [0, 1], [1, 0]); // [2, 3]
 */
export function take<T extends Data, P extends PositionsArgument[]>(x: T, ...positions: P): Taken<T, P>;
export function take<T extends Data, P extends PositionsArgument[]>(
  x: T,
  ...positionsAndOptions: [...P, AxisOption]
): Taken<T, P>;
export function take(x: unknown, ...given: unknown[]): unknown {
  const options = isRecord(given.at(-1)) ? (given.pop() as AxisOption) : undefined;
  const [input, checks] = deferringChecks(() => readArray(x, 'x'));
  const axis = axisIn(input, readOptions(options, ['axis']).axis ?? 0);
  if (given.length === 0) fail('TYPE', 'take needs positions after x');
  if (axis + given.length > reachOf(input))
    fail(
      'RANGE',
      `${given.length} lists of positions are too many for the ${reachOf(input) - axis} axes of x`,
    );
  const nameOf = (at: number): string => (given.length > 1 ? `positions[${at}]` : 'positions');
  const { tuples, levels } = paired(given.map((positions, at) => read(positions, nameOf(at))));
  const count = levels.at(-1)?.items.length ?? 1;
  if (checks.length > 0 && !(axis === 0 && areFewAndSound(input.layout, tuples[0])))
    for (const check of checks) check();
  const picked = mapAxis(input, axis, (level) => {
    const items = itemsAt(level, tuples, count, axis);
    if (levels.length === 0) return items;
    if (axis === 0) return nest(levels, items);
    if (levels.length === 1) return rows(level.length, count, items, level.validity);
    // Each list along the axis gets its own copy of the nesting of the positions.
    const copies = takeItems(
      nest(levels, numbers('uint8', allocate('uint8', count))),
      sequence(level.length, 0, 0),
    );
    return { ...nest(levelsOf(copies).levels, items), validity: level.validity };
  });
  return writeRoot(picked, input.form);
}
