/** What the solvers share: their options, their loop and their result. */
import { fail } from '../../errors.js';
import { checkFunction, finite, integer } from '../../options.js';
import { norm } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import type { ElementLike, ElementOf, LinearSpace, Space } from '../spaces/space.js';

/** The options of every solver. */
export interface SolverOptions<S extends LinearSpace = Space> {
  /** Where to start: zero by default. It is not changed. */
  x0?: ElementLike;
  /** The most iterations to run: 1000 by default. */
  iterations?: number;
  /** The relative error at which to stop. With 0, every iteration runs. */
  tolerance?: number;
  /** Called after each iteration, counted from 1. The solver goes on writing to `x`: copy it to keep it. */
  callback?: (x: ElementOf<S>, iteration: number) => void;
}

/** What a solver gives. */
export interface Solution<S extends LinearSpace = Space> {
  /** The last iterate. */
  x: ElementOf<S>;
  /** How many iterations ran. */
  iterations: number;
  /** Whether the tolerance was met. */
  converged: boolean;
  /**
   * Why it stopped: it met the `'tolerance'`, ran out of `'iterations'`, met `'nan'` or an infinity, or had a
   * `'breakdown'`, which means that the operator is not of the kind that the solver needs.
   */
  reason: 'tolerance' | 'iterations' | 'nan' | 'breakdown';
}

/** Where a solver stands. Undefined is on its way. */
export type Status = Solution['reason'] | undefined;

export const SOLVER_OPTIONS = ['x0', 'iterations', 'tolerance', 'callback'] as const;

/** The rounding error of a value in a space. */
export function epsilonOf(space: LinearSpace): number {
  return space.dtype === 'float32' ? 2 ** -23 : Number.EPSILON;
}

/** One run of a solver. */
export class Iteration {
  /** The latest iterate. */
  x: Vector;
  readonly limit: number;
  readonly tolerance: number;
  readonly #callback: SolverOptions<LinearSpace>['callback'];

  constructor(space: LinearSpace, options: SolverOptions<LinearSpace>, usualTolerance: number) {
    this.x = options.x0 === undefined ? space.blank() : space.copyOf(options.x0, 'x0');
    this.limit = integer(options.iterations ?? 1000, 'iterations', 0);
    this.tolerance = finite(
      options.tolerance ?? Math.max(usualTolerance, 10 * epsilonOf(space)),
      'tolerance',
    );
    if (this.tolerance < 0) fail('RANGE', `tolerance cannot be negative, but is ${this.tolerance}`);
    if (options.callback !== undefined) checkFunction(options.callback, 'callback');
    this.#callback = options.callback;
  }

  /** Steps until a status ends the run. `confirm` has the last word on convergence. */
  run(
    first: Status,
    step: (count: number, status: Status) => Status,
    confirm = (): boolean => true,
  ): Solution<LinearSpace> {
    let [status, iterations] = [first, 0];
    while (
      iterations < this.limit &&
      (status === undefined || (status === 'tolerance' && this.tolerance === 0))
    ) {
      status = step(++iterations, status);
      this.#callback?.(this.x.space.unbox(this.x), iterations);
    }
    const { x } = this;
    if (!Number.isFinite(norm(x))) status = 'nan';
    else if (status === 'tolerance' && !confirm()) status = 'breakdown';
    return {
      x: x.space.unbox(x),
      iterations,
      converged: status === 'tolerance',
      reason: status ?? 'iterations',
    };
  }
}
