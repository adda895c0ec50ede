import { NDArray } from '../arrays/ndarray.js';
import type { Depth, InferDType } from '../arrays/types.js';
import { type Complex, type DType, lanesOf } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { convertUnrounded } from '../layouts/convert.js';
import { type Numbers, numbers } from '../layouts/layout.js';
import { copyOf } from '../memory.js';
import { native } from '../native.js';
import { oneOf, readOptions } from '../options.js';
import { isComplex, vectorised } from './members.js';
import { assign, type Out, readOut, readValues } from './output.js';
import { checkInside, meshOf, readPlaces, writeAt } from './places.js';
import { RectGrid } from './rect-grid.js';
import type { Meshed, Points, Values, Vector, VectorCount } from './types.js';
import { vectorsOf } from './vectors.js';

const METHODS = ['linear', 'nearest'] as const;
const MODES = ['clamp', 'extrapolate', 'throw'] as const;

/** How an interpolator fills the gaps between nodes, and what lies beyond them. */
export interface InterpolatorOptions {
  /** `'linear'` (the default) or `'nearest'`, for every axis or for each. Halfway, the upper node is nearest. */
  method?: (typeof METHODS)[number] | readonly (typeof METHODS)[number][];
  /** Beyond the outermost nodes: `'clamp'` to them (the default), `'extrapolate'`, `'throw'`, or a value to give. */
  outside?: (typeof MODES)[number] | number | Complex;
}

/** A function of points or a mesh in `N` dimensions, which gives values of dtype `D`. */
export interface Interpolator<N extends number = number, D extends DType = 'float64'> {
  <O extends Out>(points: Points | Meshed, options: { out: O }): O;
  <P extends Points | Meshed>(points: P, options?: { out?: undefined }): Values<P, N, D>;
  /** The shape of the value at one point, which has no axes. */
  readonly outShape: readonly number[];
}

type FloatOf<D> = D extends 'float32' | 'complex128' ? D : 'float64';

/** The values as floats in a buffer of their own, which also puts a large grid on huge pages. */
function ownFloats(values: NDArray): Numbers {
  const dtype = values.dtype === 'float32' || values.dtype === 'complex128' ? values.dtype : 'float64';
  const floats = convertUnrounded(values.flat('values'), dtype, 'values');
  return floats.data.buffer === values.data.buffer ? numbers(dtype, copyOf(floats.data)) : floats;
}

function readFill(outside: unknown, dtype: string): number[] | undefined {
  if (typeof outside === 'number') return [outside, 0];
  if (isComplex(outside) && dtype === 'complex128') return [outside.re, outside.im];
  if (outside === undefined || MODES.includes(outside as never)) return undefined;
  return fail(
    typeof outside === 'string' ? 'RANGE' : 'TYPE',
    `outside must be ${MODES.map(show).join(', ')} or a ${dtype} value, but is ${show(outside)}`,
  );
}

/**
 * A function that interpolates `values`, given at the nodes of a grid: one ascending vector for each axis, or
 * a grid or partition. The values are copied, and integers become float64. A point with a NaN gives NaN.
 * @example interpolator([0, 10, 40], [[0, 1, 2]])([0.5, 1.5]); // [5, 25]
 */
export function interpolator<T extends object, const V extends Vector | readonly Vector[] | Meshed>(
  values: T,
  coordVectors: V,
  options?: InterpolatorOptions,
): Interpolator<number extends VectorCount<V> ? Depth<T> : VectorCount<V>, FloatOf<InferDType<T>>> {
  const { method, outside } = readOptions(options, ['method', 'outside']);
  const grid = new RectGrid(
    ...(meshOf(coordVectors)?.places.vectors ?? vectorsOf(coordVectors, 'coordVectors')),
  );
  const array = readValues(values, 'values');
  const { ndim, shape, minPt, maxPt } = grid;
  if (array.ndim !== ndim)
    fail(
      'SHAPE',
      `values has shape ${show(array.shape)}, but coordVectors has ${ndim} axes, of lengths ${show(shape)}`,
    );
  const odd = shape.findIndex((length, axis) => length !== array.shape[axis]);
  if (odd >= 0) fail('SHAPE', `axis ${odd} has ${array.shape[odd]} values, but ${shape[odd]} coordinates`);
  if (Array.isArray(method) && method.length !== ndim)
    fail('SHAPE', `method must be one word, or one for each of ${ndim} axes, but is ${show(method)}`);
  const { dtype, data } = ownFloats(array);
  const scheme = {
    lanes: lanesOf(dtype),
    isEven: grid.isUniformByAxis as boolean[],
    isLinear: shape.map((_, axis) => {
      const [given, name] = Array.isArray(method) ? [method[axis], `method[${axis}]`] : [method, 'method'];
      return oneOf(given, name, METHODS) === 'linear';
    }),
    extrapolates: outside === 'extrapolate',
    fill: readFill(outside, dtype),
  };
  const interpolate = (points: unknown, options?: { out?: Out }): unknown => {
    const { out } = readOptions(options, ['out']);
    const places = readPlaces(points, ndim);
    const target = readOut(out, places.shape);
    if (outside === 'throw') checkInside(places, { minPt, maxPt }, 'the grid');
    const at = (places.vectors ?? [places.rows]) as Float64Array[];
    const result = numbers(dtype, native.interpolate(data, [...grid.coordVectors], scheme, at));
    if (!target) return writeAt(places, result, places.shape);
    assign(NDArray.over(result, places.shape), target, 'the result');
    return out;
  };
  const outShape = Object.freeze([]);
  vectorised.set(interpolate, { outShape, call: (at, { out }) => interpolate(at, { out }) });
  return Object.assign(interpolate, { outShape }) as never;
}
