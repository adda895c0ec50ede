/** Between lists of any length and rectangles. */
import type { ColumnDType } from '../dtypes.js';
import { checkRows, fail, show } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import { firstMisfit } from '../layouts/convert.js';
import {
  innermost,
  isNested,
  isValid,
  type Layout,
  type Leaves,
  type Lists,
  lists,
  numbers,
  shaped,
  startOf,
} from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import { readPlain } from './plain.js';
import { wire } from './wire.js';

function dtypeOf(layout: Layout): ColumnDType {
  const leaves = innermost(layout) as Leaves;
  return leaves.kind === 'strings' ? 'string' : leaves.dtype;
}

/** `fill` as one value of a dtype. A float rounds to float32; any other change of value is refused. */
function readFill(fill: unknown, dtype: ColumnDType): Layout {
  const given = unify(readPlain([fill === undefined ? (dtype === 'string' ? '' : 0) : fill], 'fill'), 'fill');
  if (isNested(given)) fail('TYPE', `fill must be one value, but is ${show(fill)}`);
  const converted = unify(given, 'fill', dtype);
  if (
    given.kind === 'numbers' &&
    dtype !== 'string' &&
    (dtype !== 'float32' || given.dtype === 'complex128') &&
    firstMisfit(given, dtype) >= 0
  ) {
    fail('RANGE', `fill is ${show(fill)}, which ${dtype} cannot hold`);
  }
  return converted;
}

/** Lengthens the lists at every level to the longest. `valid` marks the values that were there. */
export function pad(layout: Lists, fill: unknown): { values: Layout; valid: Layout } {
  const filler = readFill(fill, dtypeOf(layout));
  if (filler.validity !== null) fail('TYPE', 'fill cannot be null, which an NDArray cannot hold');
  const shape = [layout.length];
  // Which item of the current level each place of the rectangle shows, or -1.
  let places = sequence(layout.length);
  let level: Layout = layout;
  for (; isNested(level); level = level.items) {
    const nested = level;
    const sizeOf = (list: number): number =>
      list >= 0 && isValid(nested, list) ? startOf(nested, list + 1) - startOf(nested, list) : 0;
    const width = places.reduce(
      (most, list) => Math.max(most, sizeOf(list)),
      nested.kind === 'rows' ? nested.size : 0,
    );
    const inner = allocate('int32', checkRows(places.length * width, 'the padded array')).fill(-1);
    for (let at = 0; at < places.length; at++) {
      for (let i = 0, size = sizeOf(places[at]); i < size; i++)
        inner[at * width + i] = startOf(nested, places[at]) + i;
    }
    shape.push(width);
    places = inner;
  }
  const valid = allocate('bool', places.length);
  for (let at = 0; at < places.length; at++) {
    if (places[at] >= 0 && isValid(level, places[at])) valid[at] = 1;
    else places[at] = level.length;
  }
  return {
    values: shaped(take(concatenate([level, filler]), places), shape),
    valid: shaped(numbers('bool', valid), shape),
  };
}

/** Drops the run of `fill` that ends each innermost list. */
export function unpad(layout: Lists, fill: unknown): Lists {
  const { offsets, items, length, validity } = layout;
  if (items.kind === 'lists') return lists(offsets, unpad(items, fill), validity);
  const filler = readFill(fill, dtypeOf(layout));
  const matches = native.indices(wire(filler), wire(items));
  // The kept part of each list and its padding, as lists of their own.
  const halves = allocate('int32', 2 * length + 1);
  for (let at = 0; at < length; at++) {
    let end = offsets[at + 1];
    while (end > offsets[at] && matches[end - 1] === 0) end--;
    halves[2 * at] = offsets[at];
    halves[2 * at + 1] = end;
  }
  halves[2 * length] = offsets[length];
  return { ...take(lists(halves, items), sequence(length, 0, 2)), validity };
}
