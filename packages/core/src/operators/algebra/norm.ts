/** The largest singular value, by Golub and Kahan's bidiagonalisation. */
import { fail } from '../../errors.js';
import { combine, norm, randomize } from '../spaces/arithmetic.js';
import { borrow, release } from '../spaces/scratch.js';
import { ADJOINT_TIMES, TIMES } from './mode.js';
import type { AnyOperator } from './operator.js';
import { addTo, requireMode } from './protocol.js';

/** Where singular values crowd, as a gradient's do, the error falls with the square of this: to about 1e-6. */
const MAX_PRODUCTS = 2000;
/** Products between two estimates. */
const STRIDE = 20;

/** The largest eigenvalue of the symmetric tridiagonal matrix with these entries beside a zero diagonal. */
function largestEigenvalue(entries: readonly number[]): number {
  const scale = Math.max(0, ...entries);
  let [low, high] = [1, 2];
  for (let step = 0; step < 53 && scale > 0; step++) {
    const middle = (low + high) / 2;
    // All eigenvalues are below `middle` exactly when every pivot of `middle - matrix` is positive.
    let pivot = middle;
    for (let at = 0; at < entries.length && pivot > 0; at++)
      pivot = middle - (entries[at] / scale) ** 2 / pivot;
    if (pivot > 0) high = middle;
    else low = middle;
  }
  return low * scale;
}

/** The estimate rises towards the norm, and is returned once a stride adds less than `tolerance` of it. */
export function operatorNorm(op: AnyOperator, tolerance = 1e-12): number {
  if (!op.isLinear) fail('UNSUPPORTED', `${op} is not linear, so it has no norm; its derivative(x) has`);
  requireMode(op, TIMES);
  requireMode(op, ADJOINT_TIMES);
  const precision = op.domain.dtype === 'float32' || op.range.dtype === 'float32' ? 1e-6 : 1e-14;
  let [from, to] = [randomize(borrow(op.domain), 0), borrow(op.range)];
  let [size, estimate, largest] = [norm(from), 0, 0];
  const entries: number[] = [];
  while (size > precision * largest && entries.length < MAX_PRODUCTS) {
    combine(from, 1 / size, from);
    const isFirst = entries.length === 0;
    if (!isFirst) combine(to, -size, to);
    addTo(op, from, to, entries.length % 2 === 0 ? TIMES : ADJOINT_TIMES, 1, isFirst ? null : to);
    [from, to, size] = [to, from, norm(to)];
    if (!Number.isFinite(size)) return size;
    largest = Math.max(largest, size);
    if (entries.push(size) % STRIDE > 0) continue;
    const previous = estimate;
    estimate = largestEigenvalue(entries);
    if (estimate - previous <= Math.max(tolerance, precision) * estimate) break;
  }
  release(from);
  release(to);
  return largestEigenvalue(entries);
}
