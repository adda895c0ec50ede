/** Work that needs a shape, on any form whose lists have one length at each level. */
import { stretchedStrides } from '../arrays/broadcast.js';
import { NDArray } from '../arrays/ndarray.js';
import { type Form, type Input, read } from '../arrays/read.js';
import { readShape, type Shape } from '../arrays/shape.js';
import type { ArrayLike, Same } from '../arrays/types.js';
import { write } from '../arrays/write.js';
import { checkRows, fail, show } from '../errors.js';
import { decodeItem } from '../layouts/decode.js';
import { type Layout, nullCount, numbers, product, shaped } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { evenRows } from '../layouts/unify.js';
import { axisOf, noOptions } from '../options.js';
import { asLevel, holdsLists } from './levels.js';
import type { Broadcast } from './types.js';

/** The shape of an input, and its innermost items in row-major order. */
export function rectangleOf({ form, layout, name }: Input): { shape: number[]; leaves: Layout } {
  const shape = form === 'scalar' ? [] : [layout.length];
  let leaves = layout;
  while (holdsLists(leaves)) {
    if (nullCount(leaves) > 0)
      fail('SHAPE', `${name} has no shape: a list along axis ${shape.length} is null`);
    const { size, items } = evenRows(asLevel(leaves, name), name, shape.length);
    shape.push(size);
    leaves = items;
  }
  return { shape, leaves };
}

/** The items that a view would show, given its effect on an NDArray. */
function rearrange(
  input: Input,
  view: (array: NDArray) => NDArray,
): { shape: readonly number[]; leaves: Layout } {
  const { shape, leaves } = rectangleOf(input);
  if (leaves.kind === 'numbers' && leaves.validity === null) {
    const array = view(NDArray.over(leaves, shape));
    return { shape: array.shape, leaves: array.flat(input.name) };
  }
  const places = view(NDArray.over(numbers('int32', sequence(leaves.length)), shape));
  checkRows(places.size, 'the result');
  return { shape: places.shape, leaves: take(leaves, places.flat(input.name).data as Int32Array) };
}

function writeRectangle({ shape, leaves }: ReturnType<typeof rearrange>, form: Form, name: string): unknown {
  if (typeof form !== 'string') fail('TYPE', `${name} must be an array, but is columns`);
  if (shape.length === 0) return decodeItem(leaves, 0);
  return write(shaped(leaves, shape), form === 'scalar' ? 'plain' : form);
}

/** A view of an array under a shape that it stretches to by NumPy's rule. */
function stretched(array: NDArray, shape: readonly number[], name: string): NDArray {
  const strides = stretchedStrides({ name, shape: array.shape }, array.strides, shape);
  return array.restride([...shape], strides, array.offset);
}

/** The items of an input stretched to a shape by NumPy's rule, in row-major order. */
export function stretchedLeaves(input: Input, shape: readonly number[]): Layout {
  return rearrange(input, (array) => stretched(array, shape, input.name)).leaves;
}

/**
 * `x` repeated to fill a shape, by NumPy's rule in every form: axes line up from the inside, and length 1
 * stretches. An NDArray or a typed array gives a view, in which the repeats share their memory.
 * @example broadcastTo([1, 2], [2, 2]); // [[1, 2], [1, 2]]
 */
export function broadcastTo<T, const S extends Shape>(x: T, shape: S, ...surplus: []): Broadcast<T, S> {
  noOptions(surplus);
  const lengths = readShape(shape);
  const view = (array: NDArray): NDArray => stretched(array, lengths, 'x');
  if (x instanceof NDArray) return view(x) as never;
  const input = read(x, 'x');
  if (input.form === 'typed' && input.layout.kind === 'numbers')
    return view(NDArray.over(input.layout, [input.layout.length])) as never;
  checkRows(product(lengths), 'the result');
  return writeRectangle(rearrange(input, view), input.form, 'x') as never;
}

function readAxes(given: unknown, ndim: number, name: string): number[] {
  const axes = Array.from(Array.isArray(given) ? given : [given], (axis) => axisOf(axis, ndim, name));
  if (new Set(axes).size < axes.length) fail('RANGE', `${name} names an axis twice: ${show(given)}`);
  return axes;
}

/**
 * Moves one axis, or several, and keeps the rest in order. An NDArray gives a view. Lists must have one length
 * at each level.
 * @example moveaxis([[1, 2, 3], [4, 5, 6]], 0, -1); // [[1, 4], [2, 5], [3, 6]]
 */
export function moveaxis<T extends ArrayLike>(
  x: T,
  source: number | readonly number[],
  destination: number | readonly number[],
  ...surplus: []
): Same<T> {
  noOptions(surplus);
  const view = (array: NDArray): NDArray => {
    const [from, to] = [
      readAxes(source, array.ndim, 'source'),
      readAxes(destination, array.ndim, 'destination'),
    ];
    if (from.length !== to.length)
      fail('SHAPE', `source names ${from.length} axes, but destination names ${to.length}`);
    const others = [...array.shape.keys()].filter((axis) => !from.includes(axis));
    return array.transpose(
      array.shape.map((_, axis) => from[to.indexOf(axis)] ?? (others.shift() as number)),
    );
  };
  if (x instanceof NDArray) return view(x) as never;
  const input = read(x, 'x');
  return writeRectangle(rearrange(input, view), input.form, 'x') as never;
}
