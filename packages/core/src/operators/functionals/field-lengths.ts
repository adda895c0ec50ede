/** Vector fields, whose components lie one after another, and their length at each point. */
import { lanesOf } from '../../dtypes.js';
import { native } from '../../native.js';
import { integral } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { borrow, release } from '../spaces/scratch.js';
import type { LinearSpace } from '../spaces/space.js';
import type { Rules } from './conjugate.js';
import { InPlaceMap, kernelOf } from './maps.js';

/** In the order of `Rescale` in Rust. */
const [SHRINK, PROJECT, NORMALIZE] = [0, 1, 2];

/** Changes the length of the vector at each point. */
export class Rescaling extends InPlaceMap {
  constructor(
    space: LinearSpace,
    private readonly component: LinearSpace,
    private readonly how: number,
    private readonly length: number,
  ) {
    super(space, how === NORMALIZE ? 'Gradient' : 'Proximal', (x, out) =>
      native.rescaleField(
        out.data,
        x === out ? null : x.data,
        component.stored,
        space.isComplex,
        how,
        length,
      ),
    );
  }

  /** @internal The map `x ↦ this(factor * x) / factor`. */
  shrunkBy(factor: number): Rescaling {
    return new Rescaling(this.domain, this.component, this.how, this.length / factor);
  }
}

/** The rules of the integral of the lengths, and of its conjugate, which allows no length above 1. */
export function lengthRules(space: LinearSpace, component: LinearSpace): [Rules, Rules] {
  const overLengths = (x: Vector, change?: (lengths: Vector) => void): number => {
    const lengths = borrow(component);
    native.fieldLengths(lengths.data, x.data, space.isComplex);
    change?.(lengths);
    const total = integral(lengths) / lanesOf(space.dtype);
    release(lengths);
    return total;
  };
  // A projected vector may come out longer than 1 by rounding, and still counts as inside.
  const limit = 1 + (space.dtype === 'float32' ? 1e-6 : 1e-12);
  const outside = (lengths: Vector): void =>
    kernelOf((x, bind) => `${x} <= ${limit} ? 0 : ${x} * ${bind(Infinity)}`)(lengths, lengths);
  return [
    {
      value: (x) => overLengths(x),
      gradient: () => new Rescaling(space, component, NORMALIZE, 1),
      proximal: (sigma) => new Rescaling(space, component, SHRINK, sigma),
    },
    { value: (x) => overLengths(x, outside), proximal: () => new Rescaling(space, component, PROJECT, 1) },
  ];
}
