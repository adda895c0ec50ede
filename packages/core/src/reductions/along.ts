/** Runs a reducer along an axis of any form. */

import { columnsFrom } from '../arrays/column-order.js';
import { ascontiguous } from '../arrays/making.js';
import { NDArray } from '../arrays/ndarray.js';
import { readPlain } from '../arrays/plain.js';
import { type Input, isPlain, read } from '../arrays/read.js';
import { isRowMajor } from '../arrays/shape.js';
import { wire } from '../arrays/wire.js';
import { write } from '../arrays/write.js';
import { concatenate } from '../layouts/concatenate.js';
import { type Layout, type Leaves, type Numbers, numbers } from '../layouts/layout.js';
import { asComplex, unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { axisOf } from '../options.js';
import { adapted } from '../shaping/join.js';
import { isBlank, writeRoot } from '../shaping/levels.js';
import { type Cut, groupingOf, reducedRoot } from './axes.js';
import { settleEmpty } from './empty.js';
import { REDUCERS, type Reduction } from './reducers.js';
import { reduceLeaves } from './run.js';
import { cutWeighed } from './weights.js';

/** Positions among all the leaves as positions along the axis. */
function alongAxis({ levels, axis }: Cut, positions: Leaves): Leaves {
  const below = levels.slice(axis).map((level) => wire(level));
  return numbers('int32', native.itemCoordinates(below, 1, (positions as Numbers).data as Int32Array));
}

/** Plain lists with no value in them are of the kind of `empty`, so that the least of no strings can be a string. */
function leavesFor({ name, empty }: Reduction, { leaves }: Cut, { form }: Input): Leaves {
  if (!isPlain(form) || !isBlank(leaves) || REDUCERS[name].gives !== 'same') return leaves;
  return adapted(leaves, unify(readPlain([empty], 'empty'), 'empty')) as Leaves;
}

/** The root of the result of each reduction. They differ only in their parameter. */
function roots(reductions: readonly Reduction[], input: Input, axis: unknown): Layout[] {
  const [cut, weights] = cutWeighed(input, axis, reductions[0].weights);
  const { groups, ids, width, arrange } = groupingOf(cut, isPlain(input.form));
  const count = groups.length;
  const by = ids
    ? { count, ids }
    : groups.kind === 'rows'
      ? { count, size: groups.size }
      : { count, offsets: groups.offsets };
  return reductions.map((reduction) => {
    const results = reduceLeaves(reduction, by, leavesFor(reduction, cut, input), width, weights);
    const placed = ids && reduction.name.startsWith('arg') ? alongAxis(cut, results) : results;
    return reducedRoot(
      cut,
      arrange(settleEmpty(placed, reduction, input.form !== 'typed' && input.form !== 'ndarray')),
    );
  });
}

/** Gives `answer` of an array, or of each field of columns or records. */
function eachField(input: Input, answer: (input: Input) => unknown): unknown {
  const { form, layout, name } = input;
  if (layout.kind !== 'fields' || (typeof form === 'string' && asComplex(layout))) return answer(input);
  const entries = (layout.names ?? []).map((key, at): [string, unknown] => {
    const field = {
      form: typeof form === 'string' ? form : form[at],
      layout: layout.fields[at],
      name: `${name}.${key}`,
    };
    return [key, eachField(field, answer)];
  });
  return columnsFrom(entries);
}

/** Reduces a transposed array in the order in which it lies in memory, so that it need not be copied. */
function reduceTransposed(reduction: Reduction, x: NDArray, given: unknown): unknown {
  const order = [...x.shape.keys()].sort((a, b) => x.strides[b] - x.strides[a]);
  const stored = x.transpose(order);
  const needsOrder =
    reduction.weights !== undefined || (given === undefined && reduction.name.startsWith('arg'));
  if (needsOrder || !isRowMajor(stored.shape, stored.strides)) return undefined;
  if (given === undefined) return reduceAlong(reduction, stored, given);
  const axis = axisOf(given, x.ndim);
  const result = reduceAlong(reduction, stored, order.indexOf(axis));
  // With `empty: null` a result may need a container that cannot be transposed.
  if (!(result instanceof NDArray)) return undefined;
  const others = order.filter((one) => one !== axis);
  return ascontiguous(result.transpose(others.toSorted((a, b) => a - b).map((one) => others.indexOf(one))));
}

/** Reduces all the leaves of `x`, or its lists along an axis. */
export function reduceAlong(reduction: Reduction, x: unknown, axis: unknown): unknown {
  const isStrided = x instanceof NDArray && !isRowMajor(x.shape, x.strides);
  const result = isStrided ? reduceTransposed(reduction, x, axis) : undefined;
  return (
    result ?? eachField(read(x, 'x'), (input) => writeRoot(roots([reduction], input, axis)[0], input.form))
  );
}

/** As `reduceAlong`, with the result of each reduction along a new first axis. */
export function reduceSeveral(reductions: readonly Reduction[], x: unknown, axis: unknown): unknown {
  return eachField(read(x, 'x'), (input) =>
    write(concatenate(roots(reductions, input, axis)), isPlain(input.form) ? 'plain' : input.form),
  );
}
