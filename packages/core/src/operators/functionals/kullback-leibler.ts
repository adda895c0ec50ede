/** The two Kullback-Leibler divergences between `x` and a prior `g`. */
import { fail } from '../../errors.js';
import { native } from '../../native.js';
import { readOptions } from '../../options.js';
import type { AnyOperator } from '../algebra/operator.js';
import type { Vector } from '../spaces/element.js';
import type { ElementLike, ElementOf, LinearSpace, Space } from '../spaces/space.js';
import { RuledFunctional, type Rules } from './conjugate.js';
import { type Bind, type Formula, integralOf, KernelMap, kernelOf, PointwiseMap, slopeOf } from './maps.js';
import { readRealSpace } from './real-space.js';

/** The options of the Kullback-Leibler functionals. */
export interface PriorOption {
  /** The distribution to compare with: finite and not negative. It is 1 everywhere by default. */
  prior?: ElementLike | null;
}

function readPrior(space: LinearSpace, options: PriorOption | undefined): Vector | null {
  const given = readOptions(options, ['prior']).prior ?? null;
  readRealSpace(space);
  const prior = given === null ? null : space.copyOf(given, 'prior');
  const odd = prior?.data.findIndex((value) => !(value >= 0 && value < Infinity)) ?? -1;
  if (odd >= 0)
    fail('RANGE', `prior must be finite and not negative, but is ${prior?.data[odd]} at position ${odd}`);
  return prior;
}

/** Makes formulas from ones that also take the name of the prior. */
function withPrior(prior: Vector | null): (formula: (x: string, g: string, bind: Bind) => string) => Formula {
  return (formula) => (x, bind) => formula(x, bind(prior ?? 1), bind);
}

/** `log(a / b)`, also where the quotient would leave the range of floats. */
function logRatio(a: string, b: string): string {
  return `(${a} < 1e30 * ${b} && ${b} < 1e30 * ${a} ? log(${a} / ${b}) : log(${a}) - log(${b}))`;
}

function crossEntropyRules(space: LinearSpace, prior: Vector | null): [Rules, Rules] {
  const of = withPrior(prior);
  const proximal =
    (isConjugate: boolean) =>
    (sigma: number): AnyOperator =>
      new KernelMap(space, 'Proximal', (x, out) =>
        native.entropyProximal(out.data, x.data, prior?.data, sigma, isConjugate),
      );
  const exponential = of((y, g) => `${g} == 0 ? 0 : ${g} * exp(${y})`);
  const countOutside = integralOf(of((x, g) => `${x} <= 0 || ${g} == 0 ? 1 : 0`));
  const gradient = (): AnyOperator => {
    const logarithm = kernelOf(of(logRatio));
    const kernel = (x: Vector, out: Vector): void => {
      if (countOutside(x) > 0)
        fail('RANGE', 'the cross entropy has a gradient only where x and the prior are positive');
      logarithm(x, out);
    };
    return new KernelMap(
      space,
      'Gradient',
      kernel,
      slopeOf((x) => `1 / ${x}`),
    );
  };
  const term = of(
    (x, g, bind) =>
      `${x} < 0 || ${g} == 0 ? ${bind(Infinity)} : ${x} == 0 ? ${g} : ${g} + ${x} * (${logRatio(x, g)} - 1)`,
  );
  return [
    { value: integralOf(term), gradient, proximal: proximal(false) },
    {
      value: integralOf(of((y, g) => `${g} == 0 ? 0 : ${g} * expm1(${y})`)),
      gradient: () => new PointwiseMap(space, 'Gradient', exponential, slopeOf(exponential)),
      proximal: proximal(true),
    },
  ];
}

/** The sum of `g - x + x log(x / g)`. A term is `g` at `x = 0`, and infinite where `x < 0` or `g = 0`. */
export class KullbackLeiblerCrossEntropy<S extends LinearSpace = Space> extends RuledFunctional<S> {
  /** A copy of the prior, or null if none was given. */
  readonly prior: ElementOf<S> | null;

  constructor(space: S, options?: PriorOption) {
    const prior = readPrior(space, options);
    super(space, crossEntropyRules(space, prior));
    this.prior = prior && space.unbox(prior);
  }
}

function divergenceRules(space: LinearSpace, prior: Vector | null): [Rules, Rules] {
  const of = withPrior(prior);
  /** The root `p ≥ 0` of `p² - t p = sigma g`, in whichever form does not cancel. */
  const root = (t: string, sigma: string, g: string): string => {
    const radius = `hypot(${t} / 2, sqrt(${sigma} * ${g}))`;
    return `(${t} >= 0 ? ${radius} + ${t} / 2 : ${sigma} * ${g} / (${radius} - ${t} / 2))`;
  };
  const term = of(
    (x, g, bind) =>
      `${x} < 0 ? ${bind(Infinity)} : ${g} == 0 ? ${x} : ${x} - ${g} + ${g} * ${logRatio(g, x)}`,
  );
  const quotient = (g: string, divisor: string): string => `(${g} == 0 ? 0 : ${g} / ${divisor})`;
  return [
    {
      value: integralOf(term),
      gradient: () =>
        new PointwiseMap(
          space,
          'Gradient',
          of((x, g) => `1 - ${quotient(g, x)}`),
          slopeOf(of((x, g) => quotient(g, `${x} ** 2`))),
        ),
      proximal: (sigma) =>
        new PointwiseMap(
          space,
          'Proximal',
          of((x, g, bind) => root(`(${x} - ${bind(sigma)})`, bind(sigma), g)),
        ),
    },
    {
      value: integralOf(
        of((y, g, bind) => `${y} > 1 ? ${bind(Infinity)} : ${g} == 0 ? 0 : -${g} * log1p(-${y})`),
      ),
      gradient: () =>
        new PointwiseMap(
          space,
          'Gradient',
          of((y, g) => quotient(g, `(1 - ${y})`)),
          slopeOf(of((y, g) => quotient(g, `(1 - ${y}) ** 2`))),
        ),
      proximal: (sigma) =>
        new PointwiseMap(
          space,
          'Proximal',
          of((y, g, bind) => `1 - ${root(`(1 - ${y})`, bind(sigma), g)}`),
        ),
    },
  ];
}

/** The sum of `x - g + g log(g / x)`, which fits Poisson counts `g`. It is infinite where `x < 0`. */
export class KullbackLeibler<S extends LinearSpace = Space> extends RuledFunctional<S> {
  /** A copy of the prior, or null if none was given. */
  readonly prior: ElementOf<S> | null;

  constructor(space: S, options?: PriorOption) {
    const prior = readPrior(space, options);
    super(space, divergenceRules(space, prior));
    this.prior = prior && space.unbox(prior);
  }
}
