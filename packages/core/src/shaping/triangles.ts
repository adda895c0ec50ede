import { readArray } from '../arrays/read.js';
import type { ArrayLike, Same } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { lanesOf } from '../dtypes.js';
import { fail, MAX_ROWS, show } from '../errors.js';
import { firstValue } from '../layouts/decode.js';
import { depthOf, numbers } from '../layouts/layout.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { integer, noOptions } from '../options.js';
import { asValidity } from './bitmaps.js';
import { nest, reachOf, rooted, writeRoot, zipLevels } from './levels.js';

/** A diagonal further out than any matrix reaches acts as the furthest does. */
function readDiagonal(k: unknown): number {
  return Math.min(Math.max(integer(k, 'k'), -(2 ** 40)), 2 ** 40);
}

function triangle(x: unknown, k: number, upper: boolean): unknown {
  const [input, diagonal] = [readArray(x, 'x'), readDiagonal(k)];
  if (reachOf(input) < 2) fail('SHAPE', `x must have at least 2 axes, but is ${show(x)}`);
  const layout = unify(input.layout, 'x');
  const { levels, items } = zipLevels([rooted(layout)], ['x'], Math.max(depthOf(layout), 2));
  const [leaves] = items;
  if (leaves.kind !== 'numbers' || leaves.dtype === 'date')
    fail('TYPE', `x must hold numbers or booleans, but holds ${show(firstValue(leaves) ?? leaves.kind)}`);
  const { dtype, data, validity, length } = leaves;
  const matrices = levels.slice(-2).map((level) => wire(level));
  const nulls =
    validity && native.keepTriangle(matrices, native.unpackMask(validity, length, false), 1, upper, diagonal);
  const kept = numbers(
    dtype,
    native.keepTriangle(matrices, data, lanesOf(dtype), upper, diagonal),
    nulls && asValidity(native.packMask(nulls as Uint8Array, false, null), length),
  );
  return writeRoot(nest(levels, kept), input.form);
}

/**
 * A copy with zeros below diagonal `k` of the last two axes. The main diagonal is 0, and 1 is the one above it.
 * @example triu([[1, 2], [3, 4]]); // [[1, 2], [0, 4]]
 */
export function triu<T extends ArrayLike>(x: T, k = 0, ...surplus: []): Same<T> {
  noOptions(surplus);
  return triangle(x, k, true) as never;
}

/**
 * A copy with zeros above diagonal `k` of the last two axes. The main diagonal is 0, and -1 is the one below it.
 * @example tril([[1, 2], [3, 4]]); // [[1, 0], [3, 4]]
 */
export function tril<T extends ArrayLike>(x: T, k = 0, ...surplus: []): Same<T> {
  noOptions(surplus);
  return triangle(x, k, false) as never;
}

/** Where the entries on and above diagonal `k` of an `n` by `n` matrix lie, row by row. `take` accepts the pair. */
export function triuIndices(n: number, k = 0, ...surplus: []): [rows: Int32Array, columns: Int32Array] {
  noOptions(surplus);
  return native.triangleIndices(integer(n, 'n', 0, MAX_ROWS), true, readDiagonal(k)) as never;
}

/** Where the entries on and below diagonal `k` of an `n` by `n` matrix lie, row by row. `take` accepts the pair. */
export function trilIndices(n: number, k = 0, ...surplus: []): [rows: Int32Array, columns: Int32Array] {
  noOptions(surplus);
  return native.triangleIndices(integer(n, 'n', 0, MAX_ROWS), false, readDiagonal(k)) as never;
}
