/** Weights for a reduction along an axis: one for each value, or one for each position along the axis. */

import { type Input, readArray } from '../arrays/read.js';
import { fail, show } from '../errors.js';
import { convert } from '../layouts/convert.js';
import { firstValue } from '../layouts/decode.js';
import {
  depthOf,
  isValid,
  type Layout,
  type Numbers,
  nullCount,
  shaped,
  startOf,
} from '../layouts/layout.js';
import { itemsOf, offsetsOf } from '../layouts/slice.js';
import { take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { bothValid } from '../shaping/bitmaps.js';
import { type Level, nest, rooted, zipLevels } from '../shaping/levels.js';
import { stretchedLeaves } from '../shaping/rectangles.js';
import { type Cut, cutAt } from './axes.js';

function asReals(weights: Layout): Numbers {
  if (weights.kind !== 'numbers' || weights.dtype === 'date' || weights.dtype === 'complex128')
    fail('TYPE', `weights must be real numbers, but holds ${show(firstValue(weights))}`);
  return convert(weights, 'float64');
}

/** The same weights for each list along the axis, spread to its leaves. Each must be as long as they are. */
function byPosition({ levels, axis }: Cut, weights: Numbers): Numbers {
  const [level, ...below] = levels.slice(axis);
  for (let at = 0; at < (level.kind === 'rows' ? Math.min(level.length, 1) : level.length); at++) {
    const size = startOf(level, at + 1) - startOf(level, at);
    if (size !== weights.length && isValid(level, at))
      fail('SHAPE', `weights has ${weights.length} items, but x has ${size} to weigh`);
  }
  const copies = level.length - nullCount(level);
  const repeats = below.every((inner) => inner.kind === 'rows')
    ? below.map((inner) => inner.size)
    : undefined;
  const shape = [copies, weights.length, ...(repeats ?? [])];
  const input: Input = {
    form: 'plain',
    layout: shaped(weights, [weights.length, ...shape.slice(2).fill(1)]),
    name: 'weights',
  };
  const tiled = stretchedLeaves(input, shape) as Numbers;
  return repeats
    ? tiled
    : below.reduce((spread, inner) => take(spread, native.owners(offsetsOf(inner))), tiled);
}

/** An input cut at an axis, and a weight for each of its leaves. A value whose weight is null is skipped. */
export function cutWeighed(input: Input, axis: unknown, given: unknown): [Cut, Float64Array | null] {
  if (given === undefined) return [cutAt(input, axis), null];
  const layout = unify(readArray(given, 'weights').layout, 'weights');
  const depth = depthOf(layout);
  let cut: Cut;
  let weights: Numbers;
  if (depth === 1) {
    cut = cutAt(input, axis);
    weights = byPosition(cut, asReals(layout));
  } else {
    if (depth !== depthOf(input.layout))
      fail(
        'SHAPE',
        `weights has ${depth} levels, but must be flat or have the ${depthOf(input.layout)} of x`,
      );
    const { levels, items } = zipLevels(
      [rooted(input.layout), rooted(layout)],
      [input.name, 'weights'],
      depth,
    );
    cut = cutAt({ ...input, layout: itemsOf(nest(levels, items[0]) as Level) }, axis);
    weights = asReals(items[1]);
  }
  const validity = bothValid(cut.leaves.validity, weights.validity, weights.length);
  return [{ ...cut, leaves: { ...cut.leaves, validity } }, weights.data as Float64Array];
}
