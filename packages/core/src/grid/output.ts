/** Where sampled values go: a new array in the form of the points, or `out`. */

import { stretchedStrides } from '../arrays/broadcast.js';
import { NDArray } from '../arrays/ndarray.js';
import { foreignArray, read, readNumbers } from '../arrays/read.js';
import { isTyped, type TypedArray } from '../dtypes.js';
import { evaluate } from '../elementwise/evaluate.js';
import { fail, show } from '../errors.js';
import { innermost, type Numbers, product, shapeOf } from '../layouts/layout.js';
import { regular } from '../layouts/unify.js';
import { areClose } from './vectors.js';

/** An array to write to: an NDArray of the result's shape, or a typed array of its size. */
export type Out = NDArray | TypedArray;

/** Any rectangular numbers as an NDArray, in place where they can be. */
export function readValues(value: unknown, name: string): NDArray {
  const array = value instanceof NDArray ? value : foreignArray(value, name);
  array?.check(name);
  if (array) return array;
  const { form, layout } = read(value, name);
  if (typeof form !== 'string') fail('TYPE', `${name} must be an array, but is the columns ${show(value)}`);
  const even = regular(layout, name);
  return NDArray.over(innermost(even) as Numbers, form === 'scalar' ? [] : shapeOf(even));
}

/** The `out` option as an NDArray of the result's shape. */
export function readOut(out: unknown, shape: readonly number[]): NDArray | undefined {
  if (out === undefined) return undefined;
  if (isTyped(out)) {
    const flat = readNumbers(out, 'out');
    if (flat.length === product(shape)) return NDArray.over(flat, shape);
    fail('SHAPE', `out has ${flat.length} items, but the result has shape ${show(shape)}`);
  }
  if (!(out instanceof NDArray)) fail('TYPE', `out must be an NDArray or a typed array, but is ${show(out)}`);
  if (!areClose(out.shape, shape, 0))
    fail('SHAPE', `out has shape ${show(out.shape)}, but the result has shape ${show(shape)}`);
  out.check('out');
  return out;
}

/** Copies values to a target to whose shape they broadcast. `name` says whose they are. */
export function assign(values: NDArray, target: NDArray, name: string): void {
  if (values.dtype === 'complex128' && target.dtype !== 'complex128')
    fail('TYPE', `${name} is complex, which ${target.dtype} cannot hold; use dtype 'complex128'`);
  const strides = stretchedStrides({ name, shape: values.shape }, values.strides, target.shape);
  evaluate('values', { values: values.restride(target.shape, strides, values.offset) }, { out: target });
}
