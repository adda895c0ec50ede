/** Functions of points or a mesh, and their values there. */

import { tooDeep } from '../arrays/measure.js';
import { NDArray } from '../arrays/ndarray.js';
import { isRowMajor, type RankOf, readShape, type Shape } from '../arrays/shape.js';
import type { Next } from '../arrays/types.js';
import { type Complex, DTYPES, type DType, isTyped, lanesOf, readDType, type TypedArray } from '../dtypes.js';
import { fail, MAX_DEPTH, show } from '../errors.js';
import { numbers, product } from '../layouts/layout.js';
import { allocate } from '../memory.js';
import { flag, isRecord, readOptions } from '../options.js';
import { checkInstance } from './axes.js';
import type { Interpolator } from './interpolator.js';
import { IntervalProd } from './interval-prod.js';
import {
  constant,
  expression,
  isComplex,
  isList,
  type Member,
  meshCallback,
  nested,
  pointCallback,
  vectorised,
} from './members.js';
import { Mesh } from './mesh.js';
import { assign, type Out, readOut } from './output.js';
import { checkInside, meshOf, readPlaces, writeAt } from './places.js';
import type { Meshed, Points, Values } from './types.js';
import { areClose, checkNdim, readReals } from './vectors.js';

/** A list that holds one other many times over is small in memory however many members it has. */
const MAX_MEMBERS = 1 << 20;

/** What callbacks are given unless they declare their own parameters. */
export type Params = Readonly<Record<string, number>>;
/** An expression, a constant, a callback `C`, or a nested list of these. */
export type Sampled<C> =
  string | number | bigint | boolean | Complex | TypedArray | NDArray | C | readonly Sampled<C>[];
type PointCallback<A> = (point: number[], params: A) => unknown;
type MeshCallback<A> = (mesh: Mesh, params: A) => unknown;

/** How a sampling function is called. */
export interface CollocationOptions<A = Params> {
  /** Variables for expressions, and the second argument of callbacks. */
  params?: string extends keyof A ? Readonly<Record<string, unknown>> : A;
  /** Whether points outside the domain are refused, as they are by default. */
  boundsCheck?: boolean;
}

/** What a sampling function gives, and what its callbacks take. */
export interface SamplingOptions<D extends DType = DType, S extends Shape | undefined = Shape> {
  /** The shape of the value at one point. A list implies it; a callback of several components needs it. */
  outShape?: S;
  /** The dtype of the values: float64 by default. */
  dtype?: D;
  /** Whether callbacks take a whole mesh rather than one point. */
  vectorized?: boolean;
}

/** A function of points or a mesh in `N` dimensions. Its values have dtype `D` and `R` axes, and `A` is its parameters. */
export interface SamplingFunction<
  N extends number = number,
  D extends DType = 'float64',
  R extends number = 0,
  A = Params,
> {
  <O extends Out>(points: Points | Meshed, options: CollocationOptions<A> & { out: O }): O;
  <P extends Points | Meshed>(
    points: P,
    options?: CollocationOptions<A> & { out?: undefined },
  ): Values<P, N, D, R>;
  /** The box on which the function is defined. */
  readonly domain: IntervalProd<N>;
  /** The shape of the value at one point. */
  readonly outShape: readonly number[];
}

type ListRank<F, K extends number = 0> = number extends K
  ? number
  : [Extract<F, readonly unknown[] | TypedArray | NDArray>] extends [never]
    ? K
    : [Extract<F, NDArray>] extends [never]
      ? ListRank<Extract<F, readonly unknown[] | TypedArray>[number], Next<K>>
      : number;
type OutRank<F, S> = S extends Shape ? RankOf<S> : ListRank<F>;

/** The member that samples `f`, and the length of its lists at each depth. */
function readMembers(f: unknown, isVectorized: boolean): { member: Member; lengths: number[] } {
  const lengths: number[] = [];
  let count = 0;
  const note = (length: number, depth: number, name: string): void => {
    lengths[depth] ??= length;
    if (length !== lengths[depth])
      fail('SHAPE', `${name} has ${length} members, but the lists beside it have ${lengths[depth]}`);
  };
  const visit = (part: unknown, depth: number, name: string): Member => {
    if (depth > MAX_DEPTH) tooDeep('f');
    if (typeof part === 'string') return expression(part, name);
    if (typeof part === 'function') {
      const own = vectorised.get(part);
      if (!own) return (isVectorized ? meshCallback : pointCallback)(part as never, name);
      for (const [axis, length] of own.outShape.entries()) note(length, depth + axis, name);
      return nested(own, name);
    }
    if (isList(part)) {
      note(part.length, depth, name);
      count += part.length;
      if (count > MAX_MEMBERS) fail('LIMIT', `f has over ${MAX_MEMBERS} members`);
      const members = Array.from({ length: part.length }, (_, at) =>
        visit(part.at(at), depth + 1, `${name}[${at}]`),
      );
      return (sampling, target) => {
        for (const [at, member] of members.entries()) member(sampling, target.view(at));
      };
    }
    if (['number', 'bigint', 'boolean'].includes(typeof part) || isComplex(part) || part instanceof NDArray)
      return constant(part, name);
    return fail(
      'TYPE',
      `${name} must be an expression, a function, a constant or a list of them, but is ${show(part)}`,
    );
  };
  return { member: visit(f, 0, 'f'), lengths };
}

/** Whether members can write straight to `out`, which they cannot if they also read its memory. */
function isDirect(out: NDArray, dtype: DType, inputs: readonly unknown[]): boolean {
  const shares = (input: unknown): boolean =>
    (input instanceof NDArray ? input.data : isTyped(input) ? input : null)?.buffer === out.data.buffer;
  return out.dtype === dtype && isRowMajor(out.shape, out.strides) && !inputs.some(shares);
}

/**
 * A function of points or a mesh. `f` is an expression in `x0, x1, …` (also `x, y, z`), which runs natively; a
 * callback `(point, params)`, or with `vectorized` `(mesh, params)`; a constant; or a nested list of these.
 * The result has the shape `outShape` and then that of the points.
 * @example samplingFunction('x ** 2', new IntervalProd(0, 5))([1, 2, 3]); // [1, 4, 9]
 */
export function samplingFunction<
  N extends number,
  A = Params,
  F = unknown,
  D extends DType = 'float64',
  const S extends Shape | undefined = undefined,
>(
  f: F & Sampled<MeshCallback<A>>,
  domain: IntervalProd<N>,
  options: SamplingOptions<D, S> & { vectorized: true },
): SamplingFunction<N, D, OutRank<F, S>, A>;
export function samplingFunction<
  N extends number,
  A = Params,
  F = unknown,
  D extends DType = 'float64',
  const S extends Shape | undefined = undefined,
>(
  f: F & Sampled<PointCallback<A>>,
  domain: IntervalProd<N>,
  options?: SamplingOptions<D, S>,
): SamplingFunction<N, D, OutRank<F, S>, A>;
export function samplingFunction(f: unknown, domain: IntervalProd, options?: SamplingOptions): unknown {
  checkInstance(domain, IntervalProd, 'domain');
  const given = readOptions(options, ['outShape', 'dtype', 'vectorized']);
  const dtype = readDType(given.dtype ?? 'float64', DTYPES);
  const { member, lengths } = readMembers(f, flag(given.vectorized, 'vectorized'));
  const outShape = Object.freeze(given.outShape === undefined ? lengths : readShape(given.outShape));
  if (!areClose(outShape.slice(0, lengths.length), lengths, 0))
    fail('SHAPE', `f is a list of shape ${show(lengths)}, but outShape is ${show(outShape)}`);

  const sample = (points: unknown, options?: CollocationOptions<object> & { out?: Out }): unknown => {
    const { params = {}, boundsCheck = true, out } = readOptions(options, ['params', 'boundsCheck', 'out']);
    if (!isRecord(params)) fail('TYPE', `params must be an object of named values, but is ${show(params)}`);
    const places = readPlaces(points, domain.ndim);
    const shape = readShape([...outShape, ...places.shape]);
    const wanted = readOut(out, shape);
    if (flag(boundsCheck, 'boundsCheck')) checkInside(places, domain, 'the domain');
    const mesh = Mesh.over(places);
    const target =
      wanted && isDirect(wanted, dtype, [...mesh, ...Object.values(params)])
        ? wanted
        : NDArray.over(numbers(dtype, allocate(dtype, product(shape) * lanesOf(dtype))), shape);
    member({ mesh, params, boundsCheck }, target);
    if (!wanted) return writeAt(places, target.flat('the result'), shape);
    wanted.check('out');
    if (target !== wanted) assign(target, wanted, 'the result');
    return out;
  };
  vectorised.set(sample, { outShape, call: sample });
  return Object.assign(sample, { domain, outShape });
}

/**
 * The values of a sampling function or an interpolator on a mesh or at points: an array of shape `outShape`
 * and then the mesh's. Whatever `samplingFunction` takes will also do, and then has no bounds.
 * @example pointCollocation('x - y', sparseMeshgrid([1, 2], [3, 4])).toArray(); // [[-2, -3], [-1, -2]]
 */
export function pointCollocation<O extends Out, A = Params>(
  f: Sampled<PointCallback<A>> | SamplingFunction<number, DType, number, A> | Interpolator<number, DType>,
  points: Points | Meshed,
  options: CollocationOptions<A> & { out: O },
): O;
export function pointCollocation<P extends Points | Meshed, A = Params, F = unknown>(
  f: F & Sampled<PointCallback<A>> & { outShape?: never },
  points: P,
  options?: CollocationOptions<A>,
): Values<P, P extends Meshed ? number : 1, 'float64', ListRank<F>>;
export function pointCollocation<
  P extends Points | Meshed,
  N extends number,
  D extends DType,
  R extends number,
  A,
>(f: SamplingFunction<N, D, R, A>, points: P, options?: CollocationOptions<NoInfer<A>>): Values<P, N, D, R>;
export function pointCollocation<P extends Points | Meshed, N extends number, D extends DType>(
  f: Interpolator<N, D>,
  points: P,
): Values<P, N, D>;
export function pointCollocation(
  f: unknown,
  points: unknown,
  options?: CollocationOptions<object> & { out?: Out },
): unknown {
  const given = readOptions(options, ['params', 'boundsCheck', 'out']);
  const own = vectorised.get(f as object);
  if (own) return own.call(points, given);
  // An iterator can be read only once, and the points are read twice.
  const held = points instanceof Object && 'next' in points ? Array.from(points as never) : points;
  const shape = meshOf(held) ? [] : readReals(held, 'points').shape;
  const ndim = meshOf(held)?.length ?? (shape.length > 1 ? shape[shape.length - 1] : 1);
  checkNdim(ndim, 'each point');
  const everywhere = new IntervalProd(new Array(ndim).fill(-Infinity), new Array(ndim).fill(Infinity));
  return samplingFunction(f as string, everywhere)(held as Points, given as never);
}
