/** Arithmetic in place. Nothing here allocates a buffer or checks a space. */
import { types } from 'node:util';
import { NDArray } from '../../arrays/ndarray.js';
import { evaluate } from '../../elementwise/evaluate.js';
import { numbers } from '../../layouts/layout.js';
import { native } from '../../native.js';
import type { Vector } from './element.js';
import { type Factor, im, re } from './scalars.js';
import { borrow, release } from './scratch.js';

/** In the order of `Summand` in Rust. */
const [PRODUCT, CROSS, SQUARED_DIFFERENCE, FIRST] = [0, 1, 2, 3];
/** Below this, a sum of squares may have lost terms to underflow. */
const TINY = 1e-280;

/** Sets `out` to `a x + b y`, or to `a x`. Either may be `out` itself. */
export function combine(out: Vector, a: Factor, x: Vector, b?: Factor, y: Vector = x): void {
  const [first, second] = [x.data === out.data ? null : x.data, y.data === out.data ? null : y.data];
  if (a === 1 && b === undefined && first === null) return;
  native.combineVectors(out.data, first, re(a), im(a), second, b === undefined ? b : re(b), im(b ?? 0));
}

function sum(summand: number, x: Vector, y: Vector): number {
  const { weights } = x.space;
  return typeof weights === 'number'
    ? weights * native.weightedSum(summand, x.data, y.data, null)
    : native.weightedSum(summand, x.data, y.data, weights);
}

/** The real part of the inner product. */
export const realInner = (x: Vector, y: Vector): number => sum(PRODUCT, x, y);
/** The weighted sum of the stored numbers. */
export const integral = (x: Vector): number => sum(FIRST, x, x);

export function inner(x: Vector, y: Vector): Factor {
  return x.space.isComplex ? { re: realInner(x, y), im: sum(CROSS, x, y) } : realInner(x, y);
}

/** Whether a sum of squares has neither overflowed nor underflowed. Those of float32 cannot. */
function isSound(squares: number, { space }: Vector): boolean {
  return space.dtype === 'float32' || !(squares < TINY || squares === Infinity);
}

export function norm(x: Vector): number {
  const squares = realInner(x, x);
  if (isSound(squares, x)) return Math.sqrt(squares);
  const [scale, scaled] = [2 ** (squares < TINY ? 600 : -600), borrow(x.space)];
  combine(scaled, scale, x);
  const size = Math.sqrt(realInner(scaled, scaled)) / scale;
  release(scaled);
  return size;
}

/** The norm of the difference. */
export function distance(x: Vector, y: Vector): number {
  const squares = sum(SQUARED_DIFFERENCE, x, y);
  if (isSound(squares, x)) return Math.sqrt(squares);
  const difference = borrow(x.space);
  combine(difference, 1, x, -1, y);
  const size = norm(difference);
  release(difference);
  return size;
}

/** Whether writing one might change the other. Two SharedArrayBuffers can be the same memory. */
export function overlap({ data: a }: Vector, { data: b }: Vector): boolean {
  const mayShare =
    a.buffer === b.buffer || (types.isSharedArrayBuffer(a.buffer) && types.isSharedArrayBuffer(b.buffer));
  return mayShare && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength;
}

/** The values as a flat view that knows whether they are complex. */
export function valuesOf({ space, data }: Vector): NDArray {
  return NDArray.over(numbers(space.dtype, data), [space.size]);
}

/** A view of the real (0) or imaginary (1) parts of a complex vector. */
export function laneOf({ space, data }: Vector, lane: 0 | 1): NDArray {
  return NDArray.over(numbers('float64', data), []).restride([space.size], [2], lane);
}

/** Copies to another dtype. A complex value keeps its real part. */
export function cast(out: Vector, x: Vector): void {
  const source = x.space.isComplex && !out.space.isComplex ? laneOf(x, 0) : valuesOf(x);
  evaluate('x', { x: source }, { out: valuesOf(out) });
}

/** Fills a vector with repeatable noise between -1 and 1. */
export function randomize<V extends Vector>(vector: V, seed: number): V {
  const { data } = vector;
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  for (let at = 0; at < data.length; at++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    data[at] = Math.imul(state, 0x2c1b3c6d) / 2 ** 31;
  }
  return vector;
}
