/** How operators call one another. The keys are symbols, so that no field of a user's subclass can clash. */
import { fail } from '../../errors.js';
import { combine } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { borrow, release } from '../spaces/scratch.js';
import { type Mode, TIMES } from './mode.js';
import type { AnyOperator } from './operator.js';

/** `(x, out, mode)`: overwrites `out`, which never overlaps `x`. The mode is one that the operator has. */
export const KERNEL = Symbol('kernel');
/** `(x, out, mode, scale, base)`: `addTo`, for operators that can do it in one pass. */
export const FUSED = Symbol('fused');
/** `(x)`: `runInPlace`, for operators that need no second buffer. */
export const IN_PLACE = Symbol('in place');
/** `(mode)`: why the operator lacks a mode, or undefined if it has it. */
export const OBSTACLE = Symbol('obstacle');
/** What an operator knows of itself. */
export const TRAITS = Symbol('traits');
/** A constructor option: the operators that this one is made of. It is linear if they all are. */
export const MADE_OF = Symbol('made of');
/** `(x, out, mode)`: calls the `compute` of a user's subclass. */
export const COMPUTE = Symbol('compute');

export interface Traits {
  /** Whether a complex factor might not pass through it. */
  readonly realLinear: boolean;
  /** Whether a subclass has its own `compute`. */
  readonly isCustom: boolean;
  readonly depth: number;
}

export function run(op: AnyOperator, x: Vector, out: Vector, mode: Mode): void {
  if (op[TRAITS].isCustom) op[COMPUTE](x, out, mode);
  else op[KERNEL](x, out, mode);
}

/** Replaces `x` with `op(x)`. The domain and the range are equal. */
export function runInPlace(op: AnyOperator, x: Vector): void {
  if (op[IN_PLACE] && !op[TRAITS].isCustom) {
    op[IN_PLACE](x);
    return;
  }
  const result = borrow(x.space);
  run(op, x, result, TIMES);
  combine(x, 1, result);
  release(result);
}

/** Sets `out` to `base + scale * op(x)`. The base may be `out`, or null for zero. */
export function addTo(
  op: AnyOperator,
  x: Vector,
  out: Vector,
  mode: Mode,
  scale: number,
  base: Vector | null,
): void {
  if (op[FUSED] && !op[TRAITS].isCustom) op[FUSED](x, out, mode, scale, base);
  else inTwoPasses(out, scale, base, (result) => run(op, x, result, mode));
}

/** Sets `out` to `base` plus `scale` times what `write` writes. */
export function inTwoPasses(
  out: Vector,
  scale: number,
  base: Vector | null,
  write: (result: Vector) => void,
): void {
  const result = base?.data === out.data ? borrow(out.space) : out;
  write(result);
  if (base === null) combine(out, scale, result);
  else combine(out, 1, base, scale, result);
  if (result !== out) release(result);
}

/** What `addTo` does for an operator that gives zero. */
export function addNothing(out: Vector, base: Vector | null): void {
  if (base === null) out.data.fill(0);
  else combine(out, 1, base);
}

/** The first reason why one of the operators lacks a mode. */
export function firstObstacle(operators: readonly AnyOperator[], mode: Mode): string | undefined {
  for (const op of operators) {
    const obstacle = op[OBSTACLE](mode);
    if (obstacle !== undefined) return obstacle;
  }
  return undefined;
}

export function requireMode(op: AnyOperator, mode: Mode): void {
  const obstacle = op[OBSTACLE](mode);
  if (obstacle !== undefined) fail('UNSUPPORTED', obstacle);
}
