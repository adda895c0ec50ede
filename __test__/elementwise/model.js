// Naive models of broadcasting, and seeded draws of lists and views to compare the engine with them.
import { asarray, Column, Ragged } from 'deckle';

export { seeded } from '../../benches/data/random.js';

export const below = (random, count) => Math.floor(random() * count);

/**
 * The rule for lists. A null against a list gives null, unless `passes` says that the operand's does not.
 * Within the outer `depth` levels a result is a list or null.
 */
export function zipped(fn, operands, passes = () => true, depth = 0) {
  const list = operands.find(Array.isArray);
  if (!list) return depth > 0 ? null : fn(...operands);
  if (operands.some((operand, at) => operand === null && passes(at))) return null;
  return list.map((_, at) =>
    zipped(
      fn,
      operands.map((operand) => (Array.isArray(operand) ? operand[at] : operand)),
      passes,
      depth - 1,
    ),
  );
}

/** NumPy's rule, one element at a time. */
export function stretched(fn, arrays, shape, index = []) {
  if (index.length < shape.length)
    return Array.from({ length: shape[index.length] }, (_, at) =>
      stretched(fn, arrays, shape, [...index, at]),
    );
  const own = (array) =>
    array.shape.map((length, axis) => (length === 1 ? 0 : index[axis + shape.length - array.ndim]));
  return fn(...arrays.map((array) => array.get(...own(array))));
}

/** Empty lists nested to `depth`, for several operands to share. */
export function drawSkeleton(random, depth, length, longest = 4) {
  return Array.from({ length }, () =>
    depth > 1 ? drawSkeleton(random, depth - 1, below(random, longest + 1), longest) : 0,
  );
}

/** Small whole numbers in the outer `depth` levels of a skeleton, with nulls at each level. */
export function drawLists(random, skeleton, depth, nulls) {
  return skeleton.map((item) => {
    if (random() < nulls) return null;
    return depth > 1 ? drawLists(random, item, depth - 1, nulls) : below(random, 19) - 9;
  });
}

/** Lists in a container, as a slice whose offsets and bits do not start at 0. */
export function packed(lists, depth, dtype) {
  const filler = (levels) => (levels > 1 ? [filler(levels - 1), filler(levels - 1)] : 7);
  const padded = [filler(depth), null, filler(depth), ...lists, filler(depth)];
  return (depth > 1 ? Ragged : Column).from(padded, { dtype }).slice(3, -1);
}

/** A view of the given shape, with its axes in any order, some reversed and some stepping over values. */
export function drawView(random, shape, dtype) {
  const order = shape
    .map((_, axis) => [random(), axis])
    .sort()
    .map(([, axis]) => axis);
  const steps = order.map(() => [1, 1, -1, 2, -2][below(random, 5)]);
  const lengths = order.map((axis, at) => shape[axis] * Math.abs(steps[at]));
  const values = Float64Array.from({ length: lengths.reduce((a, b) => a * b, 1) }, () => below(random, 100));
  const view = asarray(values, { dtype })
    .reshape(lengths)
    .view(...steps.map((step) => ({ step })));
  return view.transpose(shape.map((_, axis) => order.indexOf(axis)));
}
