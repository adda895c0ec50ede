/** The parts of a sampling function, and how each kind writes its values. */
import { isScalar } from '../args/scalars.js';
import { NDArray } from '../arrays/ndarray.js';
import { type Complex, isTyped, isWide } from '../dtypes.js';
import { compile, variablesOf } from '../elementwise/evaluate.js';
import { fail, show } from '../errors.js';
import { product } from '../layouts/layout.js';
import { isRecord } from '../options.js';
import type { Mesh } from './mesh.js';
import { assign, type Out, readValues } from './output.js';

/** One call of a sampling function. */
export interface Sampling {
  readonly mesh: Mesh;
  readonly params: Readonly<Record<string, unknown>>;
  readonly boundsCheck: boolean;
}

/** Fills a contiguous target, whose shape is some last axes of `outShape` and then the mesh's. */
export type Member = (sampling: Sampling, target: NDArray) => void;

/** A function made here, which takes all its points at once. */
export interface Vectorised {
  readonly outShape: readonly number[];
  call(points: unknown, options: { params?: object; boundsCheck?: boolean; out?: Out }): unknown;
}

/** The sampling functions and interpolators. */
export const vectorised = new WeakMap<object, Vectorised>();

/** Whether a value is `{ re, im }`. */
export function isComplex(value: unknown): value is Complex {
  return isRecord(value) && typeof value.re === 'number' && typeof value.im === 'number';
}

/** Components along a first axis. */
export type Components = { readonly length: number; at(index: number): unknown };

/** Whether a value lists components. */
export function isList(value: unknown): value is Components {
  return Array.isArray(value) || isTyped(value) || (!isScalar(value) && 'at' in (value as object));
}

function checkComponents(list: Components, lengths: readonly number[], depth: number, name: string): void {
  if (depth >= lengths.length)
    fail(
      'SHAPE',
      `${name} is ${show(list)} where one value is expected; a function of several needs outShape`,
    );
  if (list.length !== lengths[depth])
    fail('SHAPE', `${name} has ${list.length} components, but outShape has ${lengths[depth]} there`);
}

/** The axes of a target that come before the mesh's. */
function componentShape({ mesh }: Sampling, target: NDArray): number[] {
  return target.shape.slice(0, target.ndim - mesh.shape.length);
}

/** A constant, which stands for every point and component. */
export function constant(value: unknown, name: string): Member {
  const values = readValues(value, name);
  return (_, target) => assign(values, target, name);
}

/** The axis that `x0, x1, …` or `x, y, z` names, or -1. */
function axisNamed(name: string): number {
  return /^x(0|[1-9]\d*)$/.test(name) ? Number(name.slice(1)) : ['x', 'y', 'z'].indexOf(name);
}

/** An expression in the coordinates and the parameters, run on the sparse mesh as it is. */
export function expression(text: string, name: string): Member {
  const run = compile(text);
  const axes = variablesOf(text).map((variable) => [variable, axisNamed(variable)] as const);
  return ({ mesh, params }, target) => {
    const variables = { ...params };
    let mayBeComplex = false;
    for (const [variable, axis] of axes) {
      const isGiven = Object.hasOwn(params, variable);
      if (axis >= 0 && axis < mesh.length) {
        if (isGiven) fail('TYPE', `params.${variable} has the name of the coordinate on axis ${axis}`);
        variables[variable] = mesh[axis];
      } else if (isGiven) {
        // As NDArrays, lists broadcast by NumPy's rule even where no coordinate stands beside them.
        const given = params[variable];
        const value = isScalar(given) ? given : readValues(given, `params.${variable}`);
        variables[variable] = value;
        mayBeComplex ||= isComplex(value) || (value instanceof NDArray && value.dtype === 'complex128');
      } else if (axis >= 0) {
        const known = mesh.length === 1 ? 'one axis' : `${mesh.length} axes`;
        fail(
          'KEY',
          `${show(text)} uses ${variable}, the coordinate on axis ${axis}, but the domain has ${known}`,
        );
      }
    }
    // `out` would drop an imaginary part without a word.
    if (mayBeComplex && target.dtype !== 'complex128') assign(readValues(run(variables), name), target, name);
    else run(variables, { out: target });
  };
}

/** A callback of the whole mesh. Its result lists the components, and each of those broadcasts by itself. */
export function meshCallback(f: (mesh: Mesh, params: object) => unknown, name: string): Member {
  return (sampling, whole) => {
    const lengths = componentShape(sampling, whole);
    const spread = (value: unknown, target: NDArray, depth: number, path: string): void => {
      if (depth < lengths.length && isList(value)) {
        checkComponents(value, lengths, depth, path);
        for (let at = 0; at < value.length; at++)
          spread(value.at(at), target.view(at), depth + 1, `${path}[${at}]`);
      } else assign(readValues(value, path), target, path);
    };
    spread(f(sampling.mesh, sampling.params), whole, 0, `${name}(mesh)`);
  };
}

/** A sampling function or an interpolator. Each of its components stands for all that lie below it. */
export function nested(f: Vectorised, name: string): Member {
  return ({ mesh, params, boundsCheck }, target) => {
    const values = f.call(mesh, { params, boundsCheck }) as NDArray;
    const below = new Array<number>(target.ndim - values.ndim).fill(1);
    assign(values.reshape([...f.outShape, ...below, ...mesh.shape]), target, name);
  };
}

/** Calls `visit` with each point of a mesh, in row-major order, as a new array. */
function eachPoint({ places }: Mesh, visit: (point: number[], at: number) => void): void {
  const { ndim, shape, vectors, rows } = places;
  const index = new Array<number>(ndim).fill(0);
  for (let at = 0, size = product(shape); at < size; at++) {
    const point = new Array<number>(ndim);
    for (let axis = 0; axis < ndim; axis++)
      point[axis] = vectors ? vectors[axis][index[axis]] : rows[at * ndim + axis];
    visit(point, at);
    if (vectors)
      for (let axis = ndim - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--) index[axis] = 0;
  }
}

/** Writes one value to a flat array, or gives false if it is none that the array can hold. */
function store(flat: NDArray, at: number, value: unknown): boolean {
  const { data, dtype } = flat;
  const isReal = typeof value === 'number' || typeof value === 'boolean';
  if (dtype === 'complex128' && (isReal || isComplex(value))) {
    data[2 * at] = isReal ? Number(value) : value.re;
    data[2 * at + 1] = isReal ? 0 : value.im;
  } else if (isReal && dtype !== 'bool' && !isWide(dtype)) data[at] = Number(value);
  else if (isReal || typeof value === 'bigint') flat.set(at, value);
  else return value instanceof NDArray && store(flat, at, value.get());
  return true;
}

/** A callback of one point. */
export function pointCallback(f: (point: number[], params: object) => unknown, name: string): Member {
  return (sampling, target) => {
    const lengths = componentShape(sampling, target);
    const flat = NDArray.over(target.flat('out'), [target.size]);
    const steps = lengths.map((_, depth) => product(target.shape.slice(depth + 1)));
    const spread = (value: unknown, at: number, depth: number, point: number[]): void => {
      const isMany = typeof value === 'object' && isList(value);
      if (isMany && (depth >= lengths.length || value.length !== lengths[depth]))
        checkComponents(value, lengths, depth, `${name}(${show(point)})${'[…]'.repeat(depth)}`);
      if (depth < lengths.length) {
        for (let part = 0; part < lengths[depth]; part++)
          spread(isMany ? value.at(part) : value, at + part * steps[depth], depth + 1, point);
      } else if (!store(flat, at, value))
        fail(
          'TYPE',
          `${name}(${show(point)}) gave ${show(value)}, which is not a value of dtype ${flat.dtype}`,
        );
    };
    const floats = lengths.length === 0 && flat.dtype === 'float64' ? flat.data : null;
    eachPoint(sampling.mesh, (point, at) => {
      const value = f(point, sampling.params);
      if (floats !== null && typeof value === 'number') floats[at] = value;
      else spread(value, at, 0, point);
    });
  };
}
