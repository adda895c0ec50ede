import { NDArray } from '../arrays/ndarray.js';
import { type Form, readArray } from '../arrays/read.js';
import type { ArrayLike } from '../arrays/types.js';
import { write } from '../arrays/write.js';
import { type DType, isInteger, isTyped, isWide, promote, type TypedArray } from '../dtypes.js';
import { evaluate } from '../elementwise/evaluate.js';
import { fail, show } from '../errors.js';
import { convertUnrounded } from '../layouts/convert.js';
import { decodeItem } from '../layouts/decode.js';
import { innermost, type Numbers, numbers, shaped, shapeOf } from '../layouts/layout.js';
import { regular } from '../layouts/unify.js';
import { native } from '../native.js';
import { readOptions } from '../options.js';
import { latestForm } from '../shaping/levels.js';
import type { Product } from './types.js';

/** An NDArray is taken as it lies, so that a transposed factor costs no copy. */
function readFactor(value: unknown, name: string): { form: Form; array: NDArray } {
  let [form, array]: [Form, unknown] = ['ndarray', value];
  if (!(array instanceof NDArray)) {
    const input = readArray(value, name);
    const layout = regular(input.layout, name);
    [form, array] = [input.form, NDArray.over(innermost(layout) as Numbers, shapeOf(layout))];
  }
  const factor = array as NDArray;
  factor.check(name);
  if (factor.ndim < 1 || factor.ndim > 2)
    fail('SHAPE', `${name} must be a vector or a matrix, but has shape ${show(factor.shape)}`);
  return { form, array: factor };
}

/** The data of a factor in a dtype, and its offset, lengths and strides as a matrix. A vector gains axis `added`. */
function asMatrix(factor: NDArray, dtype: DType, name: string, added: 0 | 1): [TypedArray, number[]] {
  const { data, offset, shape, strides } =
    factor.dtype === dtype
      ? factor
      : NDArray.over(convertUnrounded(factor.flat(name), dtype, name), factor.shape);
  const padded = (axes: readonly number[]): readonly number[] =>
    axes.length === 2 ? axes : axes.toSpliced(added, 0, 1);
  return [data, [offset, ...padded(shape), ...padded(strides)]];
}

function checkOut(out: unknown, shape: readonly number[]): void {
  if (!(out instanceof NDArray || isTyped(out)))
    fail('TYPE', `out must be a typed array or an NDArray, but is ${show(out)}`);
  const own = out instanceof NDArray ? out.shape : [out.length];
  if (`${own}` !== `${shape}`)
    fail('SHAPE', `out has shape ${show(own)}, but the product has ${show(shape)}`);
}

/**
 * The product of vectors and matrices: two vectors give a scalar. Like sums, products of integers never wrap: up
 * to 32 bits they give float64, and 64-bit ones an error if an entry does not fit. `out` may be a factor.
 * @example dot([[1, 2], [3, 4]], [1, 1]); // [3, 7]
 */
export function dot<Out extends TypedArray | NDArray>(a: ArrayLike, b: ArrayLike, options: { out: Out }): Out;
export function dot<A extends ArrayLike, B extends ArrayLike>(
  a: A,
  b: B,
  options?: { out?: undefined },
): Product<A, B>;
export function dot(a: unknown, b: unknown, options?: { out?: TypedArray | NDArray }): unknown {
  const { out } = readOptions(options, ['out']);
  const [left, right] = [readFactor(a, 'a'), readFactor(b, 'b')];
  const [rows, columns] = [left.array.shape, right.array.shape];
  if (rows.at(-1) !== columns[0])
    fail(
      'SHAPE',
      `a has shape ${show(rows)} and b has ${show(columns)}; the last axis of a must match the first of b`,
    );
  const shape = [...rows.slice(0, -1), ...columns.slice(1)];
  if (out !== undefined) checkOut(out, shape);
  const promoted = promote(left.array.dtype, right.array.dtype);
  const dtype = promoted === 'bool' || (isInteger(promoted) && !isWide(promoted)) ? 'float64' : promoted;
  const entries = numbers(
    dtype,
    native.stridedProduct(
      ...asMatrix(left.array, dtype, 'a', 0),
      ...asMatrix(right.array, dtype, 'b', 1),
      dtype === 'complex128',
    ),
  );
  if (out !== undefined) return evaluate('product', { product: NDArray.over(entries, shape) }, { out });
  return shape.length === 0
    ? decodeItem(entries, 0)
    : write(shaped(entries, shape), latestForm([left.form, right.form]));
}
