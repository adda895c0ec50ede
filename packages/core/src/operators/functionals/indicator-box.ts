import { fail } from '../../errors.js';
import { readOptions } from '../../options.js';
import { SpaceElement, type Vector } from '../spaces/element.js';
import type { ElementLike, LinearSpace, Space } from '../spaces/space.js';
import { RuledFunctional, type Rules } from './conjugate.js';
import { integralOf, PointwiseMap } from './maps.js';
import { readRealSpace } from './real-space.js';

type Bound = number | Vector;

function readBounds(space: LinearSpace, lower: unknown, upper: unknown): [Bound, Bound] {
  // Bounds are rounded as values are, so that a value clipped to one is inside.
  const round = space.dtype === 'float32' ? Math.fround : Number;
  const read = (value: unknown, name: string): Bound =>
    typeof value === 'number' ? round(value) : space.copyOf(value, name);
  const bounds: [Bound, Bound] = [read(lower ?? -Infinity, 'lower'), read(upper ?? Infinity, 'upper')];
  const count = bounds.some((bound) => bound instanceof SpaceElement) ? space.size : 1;
  const at = (bound: Bound, position: number): number =>
    typeof bound === 'number' ? bound : bound.data[position];
  for (let position = 0; position < count; position++) {
    const [low, high] = [at(bounds[0], position), at(bounds[1], position)];
    if (!(low <= high))
      fail(
        'RANGE',
        `lower must not exceed upper, but they are ${low} and ${high}${count > 1 ? ` at position ${position}` : ''}`,
      );
  }
  return bounds;
}

function boxRules(space: LinearSpace, [lower, upper]: [Bound, Bound]): [Rules, Rules] {
  return [
    {
      value: integralOf(
        (x, bind) =>
          `${x} < ${bind(lower)} || ${x} > ${bind(upper)} ? ${bind(Infinity)} : isNaN(${x}) ? ${x} : 0`,
      ),
      proximal: () =>
        new PointwiseMap(space, 'Proximal', (x, bind) => `clip(${x}, ${bind(lower)}, ${bind(upper)})`),
    },
    {
      value: integralOf((y, bind) => `${y} == 0 ? 0 : ${y} * (${y} > 0 ? ${bind(upper)} : ${bind(lower)})`),
      proximal: (sigma) =>
        new PointwiseMap(
          space,
          'Proximal',
          (y, bind) => `${y} - clip(${y}, ${bind(sigma)} * ${bind(lower)}, ${bind(sigma)} * ${bind(upper)})`,
        ),
    },
  ];
}

/** 0 where every value lies between its bounds, and infinite elsewhere. The proximal clips. */
export class IndicatorBox<S extends LinearSpace = Space> extends RuledFunctional<S> {
  /** A bound is a number or an element. One that is left out is infinite. */
  constructor(space: S, options?: { lower?: ElementLike | null; upper?: ElementLike | null }) {
    const { lower, upper } = readOptions(options, ['lower', 'upper']);
    super(space, boxRules(readRealSpace(space), readBounds(space, lower, upper)));
  }
}
