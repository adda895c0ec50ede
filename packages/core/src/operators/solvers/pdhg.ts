/** The primal-dual hybrid gradient method of Chambolle and Pock. */
import { fail } from '../../errors.js';
import { readOptions } from '../../options.js';
import { ADJOINT_TIMES, TIMES } from '../algebra/mode.js';
import { operatorNorm } from '../algebra/norm.js';
import { type AnyOperator, derivativeAt, type Operator, readMap, readOperator } from '../algebra/operator.js';
import { addTo, requireMode, runInPlace } from '../algebra/protocol.js';
import { type AnyFunctional, readFunctional } from '../functionals/functional.js';
import { combine, distance, norm } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { positive } from '../spaces/scalars.js';
import { type LinearSpace, mismatch, type Space } from '../spaces/space.js';
import { Iteration, SOLVER_OPTIONS, type Solution, type SolverOptions, type Status } from './iteration.js';

/** The options of `pdhg`. It converges when `tau * sigma * op.norm() ** 2` is below 1. */
export interface PdhgOptions<S extends LinearSpace = Space> extends SolverOptions<S> {
  /** The step of `x`. */
  tau?: number;
  /** The step of the dual variable. */
  sigma?: number;
}

/** What the product of the steps and the squared norm is made, when a step is left out. */
const STEP_PRODUCT = 0.9;
/** That margin covers a norm that is 5% low, so a rough one will do. */
const NORM_TOLERANCE = 1e-2;
/** Measuring progress reads as much memory as half an iteration, so it is done once in this many. */
const MEASURED_EVERY = 10;

function readSteps(op: AnyOperator, given: PdhgOptions<LinearSpace>): [tau: number, sigma: number] {
  const [tau, sigma] = (['tau', 'sigma'] as const).map((name) =>
    given[name] === undefined ? undefined : positive(given[name], name),
  );
  if (tau !== undefined && sigma !== undefined) return [tau, sigma];
  if (!op.isLinear) fail('TYPE', `tau and sigma must be given, since ${op} is not linear`);
  const size = operatorNorm(op, NORM_TOLERANCE);
  // Any step suits an operator that is zero, and one that gives NaN shows that in the first iteration.
  const even = Math.sqrt(STEP_PRODUCT) / (size > 0 && size < Infinity ? size : 1);
  return [tau ?? even * (even / (sigma ?? even)), sigma ?? even * (even / (tau ?? even))];
}

/**
 * Minimises `f(x) + g(op(x))`, given the proximals of `f` and of the conjugate of `g`. It stops when an
 * iteration moves `x` and the dual variable by less than `tolerance`, 1e-6 by default, of their size.
 */
export function pdhg<D extends LinearSpace>(
  f: AnyFunctional,
  g: AnyFunctional,
  op: Operator<D, LinearSpace>,
  options?: PdhgOptions<D>,
): Solution<D>;
export function pdhg(
  f: AnyFunctional,
  g: AnyFunctional,
  op: AnyOperator,
  options?: PdhgOptions<LinearSpace>,
): Solution<LinearSpace> {
  const { domain, range } = readOperator(op, 'op');
  if (!readFunctional(f, 'f').domain.equals(domain)) mismatch('f takes', f.domain, 'but op takes', domain);
  if (!readFunctional(g, 'g').domain.equals(range)) mismatch('g takes', g.domain, 'but op gives', range);
  requireMode(op, TIMES);
  const given = readOptions(options, [...SOLVER_OPTIONS, 'tau', 'sigma']);
  const iteration = new Iteration(domain, given, 1e-6);
  const [tau, sigma] = readSteps(op, given);
  const primal = readMap(f.proximal(tau), 'the proximal of f', domain);
  const dual = readMap(g.convexConj.proximal(sigma), 'the proximal of g.convexConj', range);
  // Memory traffic sets the pace, so each step is in place, and the two primal vectors swap roles.
  let relaxed = iteration.x.copy();
  const y = range.blank();
  const previous = iteration.tolerance > 0 ? range.blank() : null;
  /** The norm of the pair in which the method contracts. */
  const joint = (ofX: number, ofY: number): number =>
    Math.hypot(ofX / Math.sqrt(tau), ofY / Math.sqrt(sigma));
  let firstMove = 0;
  const measure = (before: Vector, after: Vector): Status => {
    const size = joint(norm(after), norm(y));
    if (!Number.isFinite(size)) return 'nan';
    if (previous === null) return undefined;
    const move = joint(distance(before, after), distance(previous, y));
    // The first move gives a scale where the solution is zero.
    firstMove ||= move;
    return move <= iteration.tolerance * Math.max(size, firstMove) ? 'tolerance' : undefined;
  };
  return iteration.run(undefined, (count): Status => {
    const isMeasured = count === 1 || count % MEASURED_EVERY === 0 || count === iteration.limit;
    const [before, after] = [iteration.x, relaxed];
    if (isMeasured && previous) combine(previous, 1, y);
    addTo(op, relaxed, y, TIMES, sigma, y);
    runInPlace(dual, y);
    addTo(derivativeAt(op, before), y, after, ADJOINT_TIMES, -tau, before);
    runInPlace(primal, after);
    const status = isMeasured ? measure(before, after) : undefined;
    combine(before, 2, after, -1, before);
    [iteration.x, relaxed] = [after, before];
    return status;
  });
}
