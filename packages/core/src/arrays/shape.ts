import { isTyped } from '../dtypes.js';
import { fail, MAX_DEPTH, show } from '../errors.js';
import { product } from '../layouts/layout.js';
import { checkAttached } from '../memory.js';
import { integer } from '../options.js';

/** The length of each axis. A number is one axis. */
export type Shape = number | readonly number[] | Int32Array | Uint32Array;
/** The number of axes of a shape. */
export type RankOf<S> = S extends number ? 1 : S extends readonly number[] ? S['length'] : number;

/** Reads a shape. Given `size`, the shape must hold that many values, and one axis may be -1 to make it so. */
export function readShape(value: unknown, size?: number): number[] {
  const lengths = typeof value === 'number' ? [value] : value;
  if (!Array.isArray(lengths) && !isTyped(lengths))
    fail('TYPE', `shape must be an array of lengths, but is ${show(value)}`);
  if (isTyped(lengths)) checkAttached(lengths, 'shape');
  if (lengths.length > MAX_DEPTH)
    fail('LIMIT', `shape has ${lengths.length} axes; the limit is ${MAX_DEPTH}`);
  const shape = Array.from(lengths as ArrayLike<unknown>, (length, axis) =>
    integer(length, `shape[${axis}]`, size === undefined ? 0 : -1),
  );
  if (product(shape.filter((length) => length > 0)) > Number.MAX_SAFE_INTEGER) {
    fail('LIMIT', `shape ${show(shape)} has more than 2^53 positions`);
  }
  if (size === undefined) return shape;
  const open = shape.indexOf(-1);
  const fitted = open < 0 ? shape : shape.with(open, size / product(shape.toSpliced(open, 1)));
  if (
    !fitted.every((length) => Number.isInteger(length) && length >= 0) ||
    product(fitted) !== size ||
    shape.lastIndexOf(-1) !== open
  ) {
    fail(
      'SHAPE',
      `shape ${show(shape)}${open < 0 ? ` needs ${product(shape)} values and` : ''} does not fit ${size} values`,
    );
  }
  return fitted;
}

/** The strides of a row-major array. */
export function rowMajor(shape: readonly number[]): number[] {
  const strides = shape.slice();
  for (let axis = shape.length - 1, stride = 1; axis >= 0; axis--) {
    strides[axis] = stride;
    stride *= Math.max(shape[axis], 1);
  }
  return strides;
}

/** Whether a view walks its values in row-major order with no gaps. */
export function isRowMajor(shape: readonly number[], strides: readonly number[]): boolean {
  for (let axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--]) {
    if (shape[axis] !== 1 && strides[axis] !== stride) return shape.includes(0);
  }
  return true;
}

/** The lowest and the highest position that a view with values reaches. */
export function reach(
  offset: number,
  shape: readonly number[],
  strides: readonly number[],
): [number, number] {
  const extremes: [number, number] = [offset, offset];
  for (let axis = 0; axis < shape.length; axis++)
    extremes[strides[axis] < 0 ? 0 : 1] += (shape[axis] - 1) * strides[axis];
  return extremes;
}
