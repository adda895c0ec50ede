/** Conjugate gradients, on an operator itself and on its normal equations. */
import { fail } from '../../errors.js';
import { readOptions } from '../../options.js';
import { ADJOINT_TIMES, TIMES } from '../algebra/mode.js';
import { type AnyOperator, type Operator, readOperator } from '../algebra/operator.js';
import { addTo, requireMode, run } from '../algebra/protocol.js';
import { combine, norm, realInner } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { type ElementLike, type LinearSpace, mismatch } from '../spaces/space.js';
import {
  epsilonOf,
  Iteration,
  SOLVER_OPTIONS,
  type Solution,
  type SolverOptions,
  type Status,
} from './iteration.js';

const USUAL_TOLERANCE = 1e-10;

/** A linear system, with the residual of the start scaled to length 1 so that no square leaves the floats. */
class System {
  readonly iteration: Iteration;
  readonly rhs: Vector;
  readonly residual: Vector;
  /** What the residual was divided by. */
  readonly unit: number;
  /** Iterating past rounding error only adds noise, so a run is still from here on. */
  readonly tolerance: number;
  readonly epsilon: number;

  constructor(
    readonly op: AnyOperator,
    rhs: unknown,
    options: SolverOptions<LinearSpace> | undefined,
  ) {
    if (!op.isLinear) fail('TYPE', `op must be linear, but ${op} is not`);
    requireMode(op, TIMES);
    this.rhs = op.range.copyOf(rhs, 'rhs');
    this.iteration = new Iteration(op.domain, readOptions(options, SOLVER_OPTIONS), USUAL_TOLERANCE);
    this.epsilon = Math.max(epsilonOf(op.domain), epsilonOf(op.range));
    this.tolerance = Math.max(this.iteration.tolerance, 2 * this.epsilon);
    this.residual = op.range.blank();
    this.unit = norm(this.trueResidual()) || 1;
    combine(this.residual, 1 / this.unit, this.residual);
  }

  /** Works the residual out afresh, unscaled. */
  trueResidual(): Vector {
    addTo(this.op, this.iteration.x, this.residual, TIMES, -1, this.rhs);
    return this.residual;
  }

  /** Whether a true error bears out the updated one, which drifts, and on a singular operator can vanish falsely. */
  bearsOut(error: number, reference: number): boolean {
    return error <= Math.max(2 * this.tolerance, Math.sqrt(this.epsilon)) * reference;
  }
}

function statusOf(error: number, goal: number): Status {
  return !Number.isFinite(error) ? 'nan' : error <= goal ? 'tolerance' : undefined;
}

/**
 * Solves `op(x) = rhs` for a self-adjoint, positive definite operator. It stops when the residual is within
 * `tolerance`, 1e-10 by default, of the norm of `rhs`.
 */
export function conjugateGradient<D extends LinearSpace>(
  op: Operator<D, LinearSpace>,
  rhs: ElementLike,
  options?: SolverOptions<D>,
): Solution<D>;
export function conjugateGradient(
  op: AnyOperator,
  rhs: ElementLike,
  options?: SolverOptions<LinearSpace>,
): Solution<LinearSpace> {
  const { domain, range } = readOperator(op, 'op');
  if (!domain.equals(range))
    mismatch('op must map a space to itself, or else use leastSquares, but maps', domain, 'to', range);
  const system = new System(op, rhs, options);
  const { iteration, residual, unit } = system;
  const [direction, image] = [residual.copy(), range.blank()];
  const reference = norm(system.rhs) || unit;
  const goal = (system.tolerance * reference) / unit;
  let squares = realInner(residual, residual);
  const step = (_: number, status: Status): Status => {
    if (status) return status;
    run(op, direction, image, TIMES);
    const curvature = realInner(direction, image);
    if (curvature === 0 || !Number.isFinite(curvature)) return curvature === 0 ? 'breakdown' : 'nan';
    const [length, previous] = [squares / curvature, squares];
    combine(iteration.x, 1, iteration.x, length * unit, direction);
    combine(residual, 1, residual, -length, image);
    squares = realInner(residual, residual);
    combine(direction, 1, residual, squares / previous, direction);
    return statusOf(Math.sqrt(squares), goal);
  };
  const confirm = (): boolean => system.bearsOut(norm(system.trueResidual()), Math.max(reference, unit));
  return iteration.run(statusOf(Math.sqrt(squares), goal), step, confirm);
}

/**
 * Minimises the norm of `op(x) - rhs`; from zero, it finds the minimiser of least norm. It stops when the
 * adjoint of the residual is within `tolerance`, 1e-10 by default, of that of `rhs`.
 */
export function leastSquares<D extends LinearSpace>(
  op: Operator<D, LinearSpace>,
  rhs: ElementLike,
  options?: SolverOptions<D>,
): Solution<D>;
export function leastSquares(
  op: AnyOperator,
  rhs: ElementLike,
  options?: SolverOptions<LinearSpace>,
): Solution<LinearSpace> {
  const system = new System(readOperator(op, 'op'), rhs, options);
  requireMode(op, ADJOINT_TIMES);
  const { iteration, residual, unit } = system;
  const [slope, direction, image] = [op.domain.blank(), op.domain.blank(), op.range.blank()];
  const slopeAt = (point: Vector): number => {
    run(op, point, slope, ADJOINT_TIMES);
    return norm(slope);
  };
  combine(image, 1 / unit, system.rhs);
  const reference = slopeAt(image);
  let size = slopeAt(residual);
  const goal = system.tolerance * (reference || size);
  // The direction is kept divided by the slope's length, which keeps its image in range too.
  combine(direction, 1 / size, slope);
  let gain = 0;
  const step = (_: number, status: Status): Status => {
    if (status) return status;
    run(op, direction, image, TIMES);
    const stretch = norm(image);
    if (stretch === 0 || !Number.isFinite(stretch)) return stretch === 0 ? 'breakdown' : 'nan';
    // This is the exact minimum along the direction, so rounding can never make the residual grow.
    const [length, previous] = [realInner(direction, slope) / stretch / stretch, size];
    gain = Math.max(gain, stretch / norm(direction));
    combine(iteration.x, 1, iteration.x, length * unit, direction);
    combine(residual, 1, residual, -length, image);
    size = slopeAt(residual);
    combine(direction, 1 / size, slope, size / previous, direction);
    // The residual that cannot be removed leaves rounding error of this size in the slope.
    return statusOf(size, Math.max(goal, 2 * system.epsilon * gain * norm(residual)));
  };
  return iteration.run(statusOf(size, goal), step);
}
