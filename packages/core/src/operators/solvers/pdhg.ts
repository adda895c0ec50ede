/** The primal-dual hybrid gradient method of Chambolle and Pock. */
import { fail } from '../../errors.js';
import { readOptions } from '../../options.js';
import { ADJOINT_TIMES, TIMES } from '../algebra/mode.js';
import { operatorNorm } from '../algebra/norm.js';
import { type AnyOperator, type Operator, readOperator } from '../algebra/operator.js';
import { addTo, requireMode, run } from '../algebra/protocol.js';
import { type AnyFunctional, readFunctional } from '../functionals/functional.js';
import { combine, realInner, squaredDistance } from '../spaces/arithmetic.js';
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
  const norm = operatorNorm(op, NORM_TOLERANCE);
  // Any step suits an operator that is zero, and one that gives NaN shows that in the first iteration.
  const even = Math.sqrt(STEP_PRODUCT) / (norm > 0 && norm < Infinity ? norm : 1);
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
  if (op.isLinear) requireMode(op, ADJOINT_TIMES);
  const given = readOptions(options, [...SOLVER_OPTIONS, 'tau', 'sigma']);
  const iteration = new Iteration(domain, given, 1e-6);
  const [tau, sigma] = readSteps(op, given);
  const [primal, dual] = [readProximal(f, tau, 'f'), readProximal(g.convexConj, sigma, 'g.convexConj')];
  const { x } = iteration;
  const [relaxed, moved] = [x.copy(), domain.blank()];
  let [y, spare] = [range.blank(), range.blank()];
  const lifted = range.blank();
  let firstMove = 0;
  return iteration.run(undefined, (count): Status => {
    const isMeasured = count === 1 || count % MEASURED_EVERY === 0 || count === iteration.limit;
    addTo(op, relaxed, lifted, TIMES, sigma, y);
    if (isMeasured) [y, spare] = [spare, y];
    run(dual, lifted, y, TIMES);
    const derivative = op.isLinear ? op : op.derivative(domain.unbox(x));
    if (derivative !== op) requireMode(derivative, ADJOINT_TIMES);
    addTo(derivative, y, moved, ADJOINT_TIMES, -tau, x);
    combine(relaxed, 1, x);
    run(primal, moved, x, TIMES);
    const move = isMeasured ? squaredDistance(x, relaxed) / tau + squaredDistance(y, spare) / sigma : 0;
    combine(relaxed, 2, x, -1, relaxed);
    if (!isMeasured) return undefined;
    if (!Number.isFinite(move)) return 'nan';
    // The first move gives a scale where the solution is zero.
    firstMove ||= move;
    const size = iteration.tolerance > 0 ? realInner(x, x) / tau + realInner(y, y) / sigma : 0;
    return move <= iteration.tolerance ** 2 * Math.max(size, firstMove) ? 'tolerance' : undefined;
  });
}

/** A user's `proximal` may give anything. */
function readProximal(f: AnyFunctional, step: number, name: string): AnyOperator {
  const proximal = readOperator(f.proximal(step), `${name}.proximal(${step})`);
  const odd = [proximal.domain, proximal.range].find((space) => !space.equals(f.domain));
  if (odd) mismatch(`the proximal of ${name} works in`, odd, 'but must in', f.domain);
  return proximal;
}
