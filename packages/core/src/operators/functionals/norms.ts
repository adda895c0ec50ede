/** Norms as functionals. */
import { fail } from '../../errors.js';
import { NullOperator } from '../linear/null.js';
import { ScalingOperator } from '../linear/scaling.js';
import { realInner } from '../spaces/arithmetic.js';
import { type AnyProduct, type ProductSpace, readProduct } from '../spaces/product-space.js';
import { type LinearSpace, readSpace, type Space } from '../spaces/space.js';
import { RuledFunctional, type Rules } from './conjugate.js';
import { lengthRules } from './field-lengths.js';
import type { Functional } from './functional.js';
import { integralOf, PointwiseMap } from './maps.js';

function absoluteRules(space: LinearSpace): [Rules, Rules] {
  const [lengths, ball] = lengthRules(space, space);
  if (space.isComplex) return [lengths, ball];
  return [
    {
      value: integralOf((x) => `abs(${x})`),
      gradient: () =>
        new PointwiseMap(
          space,
          'Gradient',
          (x) => `sign(${x})`,
          () => new NullOperator(space),
        ),
      proximal: (sigma) =>
        new PointwiseMap(
          space,
          'Proximal',
          (x, bind) => `${x} - clip(${x}, ${bind(-sigma)}, ${bind(sigma)})`,
        ),
    },
    { ...ball, proximal: () => new PointwiseMap(space, 'Proximal', (x) => `clip(${x}, -1, 1)`) },
  ];
}

/** The weighted sum of the absolute values. The gradient is their sign, and the proximal soft thresholding. */
export class L1Norm<S extends LinearSpace = Space> extends RuledFunctional<S> {
  constructor(space: S) {
    super(space, absoluteRules(readSpace(space, 'space')));
  }
}

/** The weighted sum of a vector field's length at each point. Of a gradient, it is the total variation. */
export class GroupL1Norm<S extends AnyProduct = ProductSpace> extends RuledFunctional<S> {
  /** The parts of `space` are the components, and must be equal. */
  constructor(space: S) {
    const { isPower, spaces } = readProduct(space, 'space');
    if (!isPower || spaces.length === 0)
      fail('SHAPE', `space must have one or more equal parts, but is ${space}`);
    super(space, lengthRules(space, spaces[0]));
  }
}

/** The inner product of `x` with itself. */
export class L2NormSquared<S extends LinearSpace = Space> extends RuledFunctional<S> {
  constructor(space: S) {
    const rules: Rules = {
      value: (x) => realInner(x, x),
      gradient: () => new ScalingOperator(space, 2),
      proximal: (sigma) => new ScalingOperator(space, 1 / (1 + 2 * sigma)),
    };
    super(space, [rules], 2);
  }

  /** A quarter of this functional. */
  override get convexConj(): Functional<S> {
    return this.scale(1 / 4);
  }
}
