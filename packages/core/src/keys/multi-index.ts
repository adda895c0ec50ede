/** Between rows of indices and row-major positions. */
import type { NDArray } from '../arrays/ndarray.js';
import { isPlain, read } from '../arrays/read.js';
import { readShape, type Shape } from '../arrays/shape.js';
import type { Depth, IfPlain, NestedBy, Next, Previous } from '../arrays/types.js';
import { write } from '../arrays/write.js';
import { fail, MAX_DEPTH, MAX_ROWS, show } from '../errors.js';
import { decodeItem } from '../layouts/decode.js';
import {
  innermost,
  type Layout,
  type Numbers,
  numbers,
  product,
  rows,
  shaped,
  shapeOf,
} from '../layouts/layout.js';
import { regular } from '../layouts/unify.js';
import { native } from '../native.js';
import { integer, noOptions } from '../options.js';
import { storedLike } from './pairing.js';

/** Unlike an array's, this shape may hold exactly 2^53 positions, since the last of them is one less. */
function readBounds(shape: Shape): number[] {
  if (!Array.isArray(shape) || shape.length > MAX_DEPTH) return readShape(shape);
  const bounds = Array.from(shape, (length, axis) => integer(length, `shape[${axis}]`, 0));
  if (bounds.reduce((size, length) => size * BigInt(length), 1n) > 2n ** 53n) {
    fail('LIMIT', `shape ${show(shape)} has more than 2^53 positions`);
  }
  return bounds;
}

function integersOf(layout: Layout, name: string): Numbers {
  const values = innermost(layout) as Numbers;
  if (values.dtype === 'bool' || values.dtype === 'complex128')
    fail('TYPE', `${name} must hold integers, but holds ${values.dtype}`);
  return values;
}

/**
 * The row-major position of each row of indices, as float64, exact to 2^53.
 * @example ravelMultiIndex([[1, 2], [2, 3]], [3, 4]) // [6, 11]
 */
export function ravelMultiIndex<T extends object>(
  indexRows: T,
  shape: Shape,
  ...surplus: []
): Depth<T> extends 1 ? number : IfPlain<T, NestedBy<number>[Previous<Depth<T>>], Float64Array> {
  noOptions(surplus);
  const [bounds, { form, layout: given }] = [readBounds(shape), read(indexRows, 'rows')];
  if (form === 'plain' && given.length === 0 && bounds.length > 0) return [] as never;
  const layout = regular(given.kind === 'fields' ? storedLike(given, rows(0, 0, given)) : given, 'rows');
  const outer = shapeOf(layout);
  const width = outer.pop();
  if (width !== bounds.length)
    fail('SHAPE', `rows has ${width} indices in a row, but shape has ${bounds.length} axes`);
  const positions = numbers(
    'float64',
    native.ravelMultiIndex(integersOf(layout, 'rows').data, product(outer), bounds),
  );
  return (
    outer.length === 0 ? positions.data[0] : write(shaped(positions, outer), isPlain(form) ? form : 'typed')
  ) as never;
}

/** The row of indices of each row-major position: int32, or float64 if an axis is too long for that. */
export function unravelIndex<T extends number | bigint | object>(
  flat: T,
  shape: Shape,
  ...surplus: []
): IfPlain<T, NestedBy<number>[Next<Depth<T>>], NDArray<'int32' | 'float64', Next<Depth<T>>>> {
  noOptions(surplus);
  const [bounds, { form, layout: given }] = [readBounds(shape), read(flat, 'flat')];
  const [layout, wide] = [regular(given, 'flat'), bounds.some((length) => length > MAX_ROWS)];
  const indices = numbers(
    wide ? 'float64' : 'int32',
    native.unravelIndex(integersOf(layout, 'flat').data, bounds, wide),
  );
  const result = shaped(indices, [...shapeOf(layout), bounds.length]);
  return (
    form === 'scalar' ? decodeItem(result, 0) : write(result, form === 'plain' ? form : 'ndarray')
  ) as never;
}
