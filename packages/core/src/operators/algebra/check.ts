/** The laws that every linear operator obeys. */
import { fail } from '../../errors.js';
import { readOptions } from '../../options.js';
import { combine, distance, norm, randomize, realInner } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { type Factor, positive } from '../spaces/scalars.js';
import {
  ADJOINT_TIMES,
  flip,
  INVERSE_TIMES,
  isAdjoint,
  isForward,
  MODES,
  type Mode,
  nameOf,
} from './mode.js';
import { type AnyOperator, readOperator } from './operator.js';
import { run, TRAITS } from './protocol.js';

/** An inverse loses digits to the condition of the operator, so it may be this much further off. */
const INVERSE_SLACK = 100;

class Trial {
  #seed = 0;

  constructor(
    readonly op: AnyOperator,
    readonly tolerance: number,
  ) {}

  /** A random argument for a mode. */
  draw(mode: Mode): Vector {
    return randomize((isForward(mode) ? this.op.domain : this.op.range).blank(), ++this.#seed);
  }

  apply(x: Vector, mode: Mode): Vector {
    const [copy, out] = [x.copy(), this.draw(flip(mode, ADJOINT_TIMES))];
    run(this.op, copy, out, mode);
    if (distance(x, copy) !== 0) fail('RANGE', `${this.op} changes its argument in the mode ${nameOf(mode)}`);
    return out;
  }

  expect(error: number, size: number, fault: string, slack = 1): void {
    if (error <= slack * this.tolerance * size) return;
    fail(
      'RANGE',
      `${this.op} ${fault}: the relative error on random elements is ${(error / size).toPrecision(2)}`,
    );
  }

  linearity(mode: Mode, a: Factor, b: Factor, hint: string): void {
    const [x, y, both] = [this.draw(mode), this.draw(mode), this.draw(mode)];
    combine(both, a, x, b, y);
    const [ofX, ofY] = [this.apply(x, mode), this.apply(y, mode)];
    const size = norm(ofX) + norm(ofY);
    combine(ofX, a, ofX, b, ofY);
    this.expect(
      distance(this.apply(both, mode), ofX),
      size,
      `is not linear in the mode ${nameOf(mode)}${hint}`,
    );
  }

  /** With linearity, the identity for real parts implies the complex one. */
  adjoint(mode: Mode, other: Mode): void {
    const [x, y] = [this.draw(mode), this.draw(other)];
    const [ofX, ofY] = [this.apply(x, mode), this.apply(y, other)];
    const error = Math.abs(realInner(ofX, y) - realInner(x, ofY));
    const fault = `has a wrong adjoint, since ${nameOf(mode)} and ${nameOf(other)} break <Ax, y> = <x, A*y>`;
    this.expect(error, norm(ofX) * norm(y) + norm(x) * norm(ofY), fault);
  }

  inverse(mode: Mode, other: Mode): void {
    const x = this.draw(mode);
    const error = distance(this.apply(this.apply(x, mode), other), x);
    this.expect(
      error,
      norm(x),
      `has a wrong inverse, since ${nameOf(other)} does not undo ${nameOf(mode)}`,
      INVERSE_SLACK,
    );
  }
}

/**
 * Throws a `RANGE` error unless, on seeded random elements, each mode of an operator is linear, each adjoint
 * fits the spaces' inner products, and each inverse undoes it. `tolerance` is 1e-10, or 1e-5 for float32.
 */
export function checkLinearOperator(op: AnyOperator, options?: { tolerance?: number }): void {
  const { domain, range, isLinear, capability, [TRAITS]: traits } = readOperator(op, 'op');
  if (!isLinear) fail('TYPE', `op must be linear, but ${op} is not`);
  const usual = domain.dtype === 'float32' || range.dtype === 'float32' ? 1e-5 : 1e-10;
  const trial = new Trial(op, positive(readOptions(options, ['tolerance']).tolerance ?? usual, 'tolerance'));
  const modes = MODES.filter((mode) => capability & mode);
  if (modes.length === 0) fail('UNSUPPORTED', `${op} has no mode to check`);
  for (const mode of modes) {
    trial.linearity(mode, 0.7, -1.9, '');
    if (domain.isComplex && !traits.realLinear)
      trial.linearity(
        mode,
        { re: 0.7, im: -1.3 },
        { re: -0.4, im: 0.9 },
        ' for complex factors (if that is meant, give it realLinear: true)',
      );
  }
  for (const mode of modes) {
    const [adjoint, inverse] = [flip(mode, ADJOINT_TIMES), flip(mode, INVERSE_TIMES)];
    if (!isAdjoint(mode) && capability & adjoint) trial.adjoint(mode, adjoint);
    if (capability & inverse) trial.inverse(mode, inverse);
  }
}
