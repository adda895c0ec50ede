/** Making arrays, and changing their form. */
import {
  type Complex,
  DTYPES,
  type DType,
  type DTypeOf,
  isTyped,
  lanesOf,
  readDType,
  type TypedArray,
} from '../dtypes.js';
import { fail, show } from '../errors.js';
import { innermost, type Numbers, numbers, product, shapeOf } from '../layouts/layout.js';
import { regular } from '../layouts/unify.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import { finite, flag, integer, noOptions, readOptions } from '../options.js';
import { NDArray } from './ndarray.js';
import { foreignArray, read, readNumbers } from './read.js';
import { isRowMajor, type RankOf, readShape, type Shape } from './shape.js';
import type { Depth, DTypeOption, InferDType, Plain } from './types.js';
import { write } from './write.js';

type RankOfData<T> = T extends { readonly shape: unknown } | { readonly dims: unknown }
  ? T extends NDArray
    ? T['ndim']
    : number
  : Depth<T>;

function dtypeOption(options: DTypeOption | undefined): DType | undefined {
  const { dtype } = readOptions(options, ['dtype']);
  return dtype === undefined ? dtype : readDType(dtype, DTYPES);
}

/** Views a typed array under a row-major shape, without a copy. One axis may be -1. */
export function ndarray<T extends TypedArray, const S extends Shape = number>(
  data: T,
  shape?: S,
  ...surplus: []
): NDArray<DTypeOf<T>, RankOf<S>> {
  noOptions(surplus);
  if (!isTyped(data))
    fail('TYPE', `data must be a typed array, but is ${show(data)}; asarray takes other forms`);
  const values = readNumbers(data, 'data');
  return NDArray.over(values, readShape(shape ?? values.length, values.length)) as never;
}

/**
 * Any rectangular numbers as an NDArray, copied only when they must be. It also wraps the
 * `{ data, shape, stride, offset }` and `{ data, dims }` objects of other libraries.
 */
export function asarray<T, D extends DType = InferDType<T> & DType>(
  x: T,
  options?: DTypeOption<D>,
): NDArray<NoInfer<D>, RankOfData<T>> {
  const dtype = dtypeOption(options);
  const source = foreignArray(x, 'x') ?? x;
  if (source instanceof NDArray && (dtype ?? source.dtype) === source.dtype) {
    source.check('x');
    return source as never;
  }
  const input = read(source, 'x');
  if (typeof input.form !== 'string') fail('TYPE', `x must be an array, but is the columns ${show(x)}`);
  const layout = regular(input.layout, 'x', dtype);
  return NDArray.over(innermost(layout) as Numbers, input.form === 'scalar' ? [] : shapeOf(layout)) as never;
}

/** As `asarray`, but `data` holds exactly the elements, in row-major order. */
export function ascontiguous<T, D extends DType = InferDType<T> & DType>(
  x: T,
  options?: DTypeOption<D>,
): NDArray<NoInfer<D>, RankOfData<T>> {
  const array = asarray(x, options) as unknown as NDArray;
  const isWhole =
    isRowMajor(array.shape, array.strides) && array.size * lanesOf(array.dtype) === array.data.length;
  return (isWhole ? array : NDArray.over(array.flat('x'), array.shape)) as never;
}

/** An NDArray of zeros, float64 by default. */
export function zeros<const S extends Shape, D extends DType = 'float64'>(
  shape: S,
  options?: DTypeOption<D>,
): NDArray<NoInfer<D>, RankOf<S>> {
  const [lengths, dtype] = [readShape(shape), dtypeOption(options) ?? 'float64'];
  return NDArray.over(numbers(dtype, allocate(dtype, product(lengths) * lanesOf(dtype))), lengths) as never;
}

/** An NDArray of ones, float64 by default. */
export function ones<const S extends Shape, D extends DType = 'float64'>(
  shape: S,
  options?: DTypeOption<D>,
): NDArray<NoInfer<D>, RankOf<S>> {
  return full(shape, 1, options);
}

/** An NDArray that holds one value everywhere. The dtype is the value's by default. */
export function full<
  const S extends Shape,
  V extends number | bigint | boolean | Complex,
  D extends DType = InferDType<V> & DType,
>(shape: S, value: V, options?: DTypeOption<D>): NDArray<NoInfer<D>, RankOf<S>> {
  const [lengths, input] = [readShape(shape), read(value, 'value')];
  if (input.form !== 'scalar') fail('TYPE', `value must be a scalar, but is ${show(value)}`);
  const one = NDArray.over(regular(input.layout, 'value', dtypeOption(options)) as Numbers, []);
  return NDArray.over(one.restride([product(lengths)], [0], 0).flat('value'), lengths) as never;
}

/** Numbers from `start` (0 by default) up to but not including `stop`, `step` apart. */
export function arange(stop: number): Float64Array;
export function arange(start: number, stop: number, step?: number): Float64Array;
export function arange(first: number, second?: number, step = 1, ...surplus: []): Float64Array {
  noOptions(surplus);
  const [start, stop] = second === undefined ? [0, first] : [first, second];
  if (finite(step, 'step') === 0) fail('RANGE', 'step cannot be 0');
  const length = Math.max(Math.ceil((finite(stop, 'stop') - finite(start, 'start')) / step), 0);
  return native.ramp(start, step, Math.min(length, Number.MAX_SAFE_INTEGER));
}

/** `count` evenly spaced numbers from `start` to `stop`, which `{ endpoint: false }` leaves out. */
export function linspace(
  start: number,
  stop: number,
  count = 50,
  options?: { endpoint?: boolean },
): Float64Array {
  const endpoint = flag(readOptions(options, ['endpoint']).endpoint ?? true, 'endpoint');
  const steps = Math.max(integer(count, 'count', 0) - (endpoint ? 1 : 0), 1);
  const span = finite(stop, 'stop') - finite(start, 'start');
  if (!Number.isFinite(span)) return linspace(start / 2, stop / 2, count, options).map((half) => 2 * half);
  const values = native.ramp(start, span / steps, count);
  if (endpoint && count > 1) values[count - 1] = stop;
  return values;
}

/** Any form as plain data. Columns stay columns, each a plain array; `toRecords` makes rows of them. */
export function toArray<T>(x: T, ...surplus: []): Plain<T> {
  noOptions(surplus);
  const { form, layout } = read(x, 'x');
  const plain = (part: typeof form): typeof form =>
    typeof part !== 'string' ? part.map(plain) : part === 'scalar' ? part : 'plain';
  return write(layout, plain(form)) as Plain<T>;
}
