import { INSPECT } from '../arrays/display.js';
import type { Index } from '../arrays/indexing.js';
import type { NDArray } from '../arrays/ndarray.js';
import { fail, show } from '../errors.js';
import { numbers, product } from '../layouts/layout.js';
import { native } from '../native.js';
import { axisOf, readOptions } from '../options.js';
import { checkInstance, insertionPoint, keptAxes, pickedAxes, readTolerance } from './axes.js';
import { answerAt, checkAxis, readPlaces, rowsOf, writeAt } from './places.js';
import { gridPoints } from './rect-grid.js';
import { perAxis, signature } from './signature.js';
import type {
  Answers,
  Axes,
  AxisCount,
  Meshed,
  OrderOption,
  Points,
  Tolerance,
  Values,
  Vector,
} from './types.js';
import { areClose, midpoint, readCorner, readVector } from './vectors.js';

/** A closed box in `N` dimensions: the product of one interval on each axis. An axis may have no width. */
export class IntervalProd<N extends number = number> {
  /** The lowest corner. */
  readonly minPt: readonly number[];
  /** The highest corner. */
  readonly maxPt: readonly number[];

  /** The corners may be infinite. Fails if either holds a NaN, or if a minimum is above its maximum. */
  constructor(min: Vector, max: Vector) {
    const [low, high] = [readCorner(min, 'min'), readCorner(max, 'max')];
    if (low.length !== high.length) {
      const [axis, name] = low.length < high.length ? [low.length, 'min'] : [high.length, 'max'];
      fail('SHAPE', `min is ${show(low)} and max is ${show(high)}: ${name} has nothing for axis ${axis}`);
    }
    const axis = low.findIndex((value, at) => value > high[at]);
    if (axis >= 0) fail('RANGE', `on axis ${axis}, min ${low[axis]} is above max ${high[axis]}`);
    this.minPt = low;
    this.maxPt = high;
  }

  /** The number of axes. */
  get ndim(): N {
    return this.minPt.length as N;
  }

  /** The centre. */
  get midPt(): number[] {
    return this.minPt.map((min, axis) => midpoint(min, this.maxPt[axis]));
  }

  /** The length of each side. */
  get extent(): number[] {
    return this.minPt.map((min, axis) => (min === this.maxPt[axis] ? 0 : this.maxPt[axis] - min));
  }

  /** The product of the sides; 0 when there are no axes. */
  get volume(): number {
    return this.ndim === 0 ? 0 : product(this.extent);
  }

  /** Whether each point is in the box, or within `atol` of it on every axis. A point with a NaN is not. */
  contains<P extends Points | Meshed, M extends number>(
    this: IntervalProd<M>,
    points: P,
    tolerance?: Tolerance,
  ): Answers<P, M, 'bool', 0> {
    const atol = readTolerance(tolerance);
    const [min, max] = [this.minPt.map((min) => min - atol), this.maxPt.map((max) => max + atol)];
    const places = readPlaces(points, this.ndim);
    return answerAt(
      places,
      numbers('bool', native.boxContains(rowsOf(places), min, max)),
      places.shape,
    ) as never;
  }

  /** How far each point is from the box, in the norm of `exponent`, 2 by default. A NaN is infinitely far. */
  dist<P extends Points | Meshed, M extends number>(
    this: IntervalProd<M>,
    points: P,
    options?: { exponent?: number },
  ): Values<P, M> {
    const { exponent = 2 } = readOptions(options, ['exponent']);
    if (typeof exponent !== 'number') fail('TYPE', `exponent must be a number, but is ${show(exponent)}`);
    if (!(exponent > 0)) fail('RANGE', `exponent must be above 0, but is ${exponent}`);
    const places = readPlaces(points, this.ndim);
    const distances = native.boxDistance(
      rowsOf(places),
      this.minPt as number[],
      this.maxPt as number[],
      exponent,
    );
    return writeAt(places, numbers('float64', distances), places.shape) as never;
  }

  /** The distinct corners, as rows. */
  corners(options?: OrderOption): NDArray<'float64', 2> {
    return gridPoints(
      this.minPt.map((min, axis) => Float64Array.from(new Set([min, this.maxPt[axis]]))),
      options,
    );
  }

  /** A copy with the axes of `others` before axis `index`, which may count from the end. */
  insert(index: number, ...others: IntervalProd[]): IntervalProd {
    const at = insertionPoint(index, this.ndim);
    for (const other of others) checkInstance(other, IntervalProd, 'what is inserted');
    return new IntervalProd(
      this.minPt.toSpliced(at, 0, ...others.flatMap(({ minPt }) => minPt)),
      this.maxPt.toSpliced(at, 0, ...others.flatMap(({ maxPt }) => maxPt)),
    );
  }

  /** A copy with the axes of `others` at the end. */
  append(...others: IntervalProd[]): IntervalProd {
    return this.insert(this.ndim, ...others);
  }

  /** The box on one axis, on a slice of the axes, or on a list of them. */
  byAxis<const I extends Index | readonly number[]>(index: I): IntervalProd<AxisCount<I>> {
    const axes = pickedAxes(index, this.ndim);
    return new IntervalProd(
      axes.map((axis) => this.minPt[axis]),
      axes.map((axis) => this.maxPt[axis]),
    );
  }

  /** A copy without the axes of no width: all of them, or those among `axes`. */
  squeeze(axes?: Axes): IntervalProd {
    return this.byAxis(
      keptAxes(
        axes,
        this.extent.map((side) => side === 0),
      ),
    );
  }

  /** A copy in which each of `axes` has shrunk to one of `values`, which must lie in the box. */
  collapse(axes: number | readonly number[], values: Vector): IntervalProd<N> {
    const named = Array.from(Array.isArray(axes) ? axes : [axes], (axis) => axisOf(axis, this.ndim));
    const targets = readVector(values, 'values');
    if (targets.length !== named.length)
      fail('SHAPE', `the axes ${show(named)} need ${named.length} values, but got ${show(values)}`);
    const [min, max] = [[...this.minPt], [...this.maxPt]];
    for (const [at, axis] of named.entries()) {
      checkAxis(targets.subarray(at, at + 1), this, axis, 'the value', 'the set');
      min[axis] = targets[at];
      max[axis] = targets[at];
    }
    return new IntervalProd(min, max);
  }

  /** Whether `other` is the same box. */
  equals(other: unknown): boolean {
    return this.approxEquals(other);
  }

  /** Whether `other` is a box whose corners differ from these by at most `atol` on each axis. */
  approxEquals(other: unknown, tolerance?: Tolerance): boolean {
    const atol = readTolerance(tolerance);
    return (
      other instanceof IntervalProd &&
      areClose(this.minPt, other.minPt, atol) &&
      areClose(this.maxPt, other.maxPt, atol)
    );
  }

  /** @internal */
  [INSPECT](): string {
    return signature('IntervalProd', [perAxis(this.minPt), perAxis(this.maxPt)]);
  }
}
