/** Reading and measuring coordinates. */
import { isScalar } from '../args/scalars.js';
import { NDArray } from '../arrays/ndarray.js';
import { Ragged } from '../arrays/ragged.js';
import { type Form, read } from '../arrays/read.js';
import { fail, MAX_DEPTH, show } from '../errors.js';
import { convertUnrounded } from '../layouts/convert.js';
import { innermost, type Numbers, shapeOf } from '../layouts/layout.js';
import { regular } from '../layouts/unify.js';
import { copyOf } from '../memory.js';
import type { Vector } from './types.js';

/** Steps that differ by less than this part of one count as equal, as in `numpy.allclose`. */
const RELATIVE = 1e-5;

/** Real numbers in row-major order. A scalar has no axes. */
export interface Reals {
  readonly data: Float64Array;
  readonly shape: readonly number[];
  readonly form: Form;
}

/** Reads a number, or rectangular real numbers in any form. Contiguous float64 is not copied. */
export function readReals(value: unknown, name: string): Reals {
  if (value === undefined || value === null) fail('TYPE', `${name} must hold real numbers, but is ${value}`);
  const { form, layout } = read(value, name);
  const even = typeof form === 'string' ? regular(layout, name) : undefined;
  const leaves = even && (innermost(even) as Numbers);
  if (!even || !leaves || leaves.dtype === 'complex128' || leaves.dtype === 'bool')
    fail('TYPE', `${name} must hold real numbers, but is ${show(value)}`);
  const data = convertUnrounded(leaves, 'float64', name).data as Float64Array;
  return { data, shape: form === 'scalar' ? [] : shapeOf(even), form };
}

/** Reads a number or a flat list into an array of our own. */
export function readVector(value: unknown, name: string): Float64Array {
  const { data, shape } = readReals(value, name);
  if (shape.length > 1)
    fail('SHAPE', `${name} must be a number or a flat list, but has shape ${show(shape)}`);
  return copyOf(data);
}

/** Refuses more axes than an NDArray can have. */
export function checkNdim(ndim: number, name: string): void {
  if (ndim > MAX_DEPTH) fail('LIMIT', `${name} has ${ndim} axes; the limit is ${MAX_DEPTH}`);
}

/** Reads one number for each axis, none of them NaN. */
export function readCorner(value: unknown, name: string): readonly number[] {
  const corner = readVector(value, name);
  checkNdim(corner.length, name);
  const axis = corner.findIndex(Number.isNaN);
  if (axis >= 0) fail('RANGE', `${name} is NaN on axis ${axis}`);
  return Object.freeze(Array.from(corner));
}

/** The vector of each axis, from a list of them or from one flat list. */
export function vectorsOf(value: unknown, name: string): Vector[] {
  const isList =
    value instanceof NDArray
      ? value.ndim > 1
      : value instanceof Ragged ||
        (Array.isArray(value) && value.slice(0, MAX_DEPTH).some((item) => !isScalar(item)));
  if (!isList) return [value as Vector];
  checkNdim((value as Vector[]).length, name);
  return Array.from(value as Vector[]);
}

/** Reads the nodes of one axis, which are finite and strictly ascending. */
export function readNodes(value: unknown, axis: number): Float64Array {
  const name = `the coordinates of axis ${axis}`;
  const nodes = readVector(value, `the coordinate vector of axis ${axis}`);
  if (nodes.length === 0) fail('SHAPE', `${name} are empty; an axis needs at least one`);
  for (let at = 0; at < nodes.length; at++) {
    if (!Number.isFinite(nodes[at])) fail('RANGE', `${name} must be finite, but item ${at} is ${nodes[at]}`);
    if (at > 0 && nodes[at] <= nodes[at - 1]) {
      fail(
        'RANGE',
        `${name} must be sorted and distinct, but item ${at} is ${nodes[at]}, after ${nodes[at - 1]}`,
      );
    }
  }
  return nodes;
}

/** Whether a difference is negligible beside `step`, or is just the rounding of numbers near `magnitude`. */
export function isNegligible(difference: number, step: number, magnitude: number): boolean {
  return Math.abs(difference) <= RELATIVE * step + 4 * Number.EPSILON * magnitude;
}

/** Whether ascending nodes are evenly spaced. */
export function isEven(nodes: Float64Array): boolean {
  const step = nodes[1] - nodes[0];
  const magnitude = Math.max(-nodes[0], nodes[nodes.length - 1]);
  for (let at = 2; at < nodes.length; at++)
    if (!isNegligible(nodes[at] - nodes[at - 1] - step, step, magnitude)) return false;
  return true;
}

/** Halfway between two numbers, also where their sum overflows. */
export function midpoint(low: number, high: number): number {
  const half = (low + high) / 2;
  return Number.isFinite(half) ? half : low / 2 + high / 2;
}

/** Whether two lists have one length, and differ nowhere by more than `atol`. */
export function areClose(a: ArrayLike<number>, b: ArrayLike<number>, atol: number): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++)
    if (a[at] !== b[at] && !(Math.abs(a[at] - b[at]) <= atol)) return false;
  return true;
}
