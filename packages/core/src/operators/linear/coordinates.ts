/** Turns a matrix that acts on bare numbers into an operator between weighted spaces of any dtype. */
import { evaluate } from '../../elementwise/evaluate.js';
import { cast, combine } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { borrow, release } from '../spaces/scratch.js';
import type { SpaceDType } from '../spaces/space.js';

export type Kernel = (x: Vector, out: Vector) => void;

/** Runs a conjugate transpose as the adjoint, which is `x`'s weights first and `out`'s undone last. */
export function asAdjoint(x: Vector, out: Vector, transpose: Kernel): void {
  const [before, after] = [x.space.weights, out.space.weights];
  if (typeof before === 'number') transpose(x, out);
  else {
    const weighted = borrow(x.space);
    evaluate('x * before', { x: x.data, before }, { out: weighted.data });
    transpose(weighted, out);
    release(weighted);
  }
  const factor = typeof before === 'number' ? before : 1;
  if (typeof after === 'number') combine(out, factor / after, out);
  else evaluate('x * factor / after', { x: out.data, factor, after }, { out: out.data });
}

/** Runs a kernel that needs both vectors in one dtype. */
export function inDType(dtype: SpaceDType, x: Vector, out: Vector, kernel: Kernel): void {
  const source = x.space.dtype === dtype ? x : borrow(x.space.as(dtype));
  const target = out.space.dtype === dtype ? out : borrow(out.space.as(dtype));
  if (source !== x) cast(source, x);
  kernel(source, target);
  if (source !== x) release(source);
  if (target === out) return;
  cast(out, target);
  release(target);
}

/** Runs a kernel in double precision, as an adjoint if it is one. */
export function inCoordinates(x: Vector, out: Vector, isAdjoint: boolean, kernel: Kernel): void {
  const dtype = x.space.isComplex || out.space.isComplex ? 'complex128' : 'float64';
  inDType(dtype, x, out, isAdjoint ? (source, target) => asAdjoint(source, target, kernel) : kernel);
}
