import { INSPECT } from '../arrays/display.js';
import { expandIndex, type Index } from '../arrays/indexing.js';
import { NDArray } from '../arrays/ndarray.js';
import { checkRows } from '../errors.js';
import { numbers, product } from '../layouts/layout.js';
import { native } from '../native.js';
import { oneOf, readOptions } from '../options.js';
import { checkInstance, insertionPoint, keptAxes, pickedAxes, pickNodes, readTolerance } from './axes.js';
import { type Mesh, sparseMeshgrid } from './mesh.js';
import { signature } from './signature.js';
import type { Axes, AxisCount, AxisVectors, OrderOption, Tolerance, Vector } from './types.js';
import { areClose, checkNdim, isEven, midpoint, readNodes } from './vectors.js';

/** @internal Every combination of the vectors' coordinates, as rows. */
export function gridPoints(
  vectors: readonly Float64Array[],
  options: OrderOption | undefined,
): NDArray<'float64', 2> {
  const isFortran = oneOf(readOptions(options, ['order']).order, 'order', ['C', 'F']) === 'F';
  const ndim = vectors.length;
  const size = ndim === 0 ? 0 : checkRows(product(vectors.map(({ length }) => length)), 'the list of points');
  const rows = size === 0 ? new Float64Array(0) : native.meshPoints(vectors as Float64Array[], isFortran);
  return NDArray.over(numbers('float64', rows), [size, ndim]) as never;
}

/** A grid in `N` dimensions: every combination of one ascending vector of coordinates for each axis. */
export class RectGrid<N extends number = number> {
  /** The coordinates along each axis. They are the grid's own, and must not be changed. */
  readonly coordVectors: AxisVectors<N>;
  /** The number of nodes along each axis. */
  readonly shape: readonly number[];
  /** Whether each axis is evenly spaced, to one part in 10⁵ of its step. */
  readonly isUniformByAxis: readonly boolean[];

  /** The vectors are copied. Fails if one is empty, not finite, or not strictly ascending. */
  constructor(...vectors: Vector[]) {
    checkNdim(vectors.length, 'the grid');
    this.coordVectors = Object.freeze(vectors.map(readNodes)) as AxisVectors<N>;
    this.shape = Object.freeze(this.coordVectors.map(({ length }) => length));
    this.isUniformByAxis = Object.freeze(this.coordVectors.map(isEven));
  }

  /** The number of axes. */
  get ndim(): N {
    return this.shape.length as N;
  }

  /** The number of nodes; 0 when there are no axes. */
  get size(): number {
    return this.ndim === 0 ? 0 : product(this.shape);
  }

  /** The first node. */
  get minPt(): number[] {
    return this.coordVectors.map((nodes) => nodes[0]);
  }

  /** The last node. */
  get maxPt(): number[] {
    return this.coordVectors.map((nodes) => nodes[nodes.length - 1]);
  }

  /** Halfway between the first node and the last. */
  get midPt(): number[] {
    return this.coordVectors.map((nodes) => midpoint(nodes[0], nodes[nodes.length - 1]));
  }

  /** From the first node to the last, along each axis. */
  get extent(): number[] {
    return this.coordVectors.map((nodes) => nodes[nodes.length - 1] - nodes[0]);
  }

  /** Whether every axis is evenly spaced. */
  get isUniform(): boolean {
    return !this.isUniformByAxis.includes(false);
  }

  /** The step along each axis: 0 where there is one node, and NaN where the steps differ. */
  get stride(): number[] {
    return this.extent.map((side, axis) =>
      this.isUniformByAxis[axis] ? side / Math.max(this.shape[axis] - 1, 1) : Number.NaN,
    );
  }

  /** The nodes as a new sparse mesh. */
  get meshgrid(): Mesh {
    return sparseMeshgrid(...this.coordVectors);
  }

  /** Every node, as rows. */
  points(options?: OrderOption): NDArray<'float64', 2> {
    return gridPoints(this.coordVectors, options);
  }

  /** A copy with the axes of `others` before axis `index`, which may count from the end. */
  insert(index: number, ...others: RectGrid[]): RectGrid {
    const at = insertionPoint(index, this.ndim);
    for (const other of others) checkInstance(other, RectGrid, 'what is inserted');
    return new RectGrid(
      ...this.coordVectors.toSpliced(at, 0, ...others.flatMap((other) => other.coordVectors)),
    );
  }

  /** A copy with the axes of `others` at the end. */
  append(...others: RectGrid[]): RectGrid {
    return this.insert(this.ndim, ...others);
  }

  /** The grid on one axis, on a slice of the axes, or on a list of them. */
  byAxis<const I extends Index | readonly number[]>(index: I): RectGrid<AxisCount<I>> {
    return new RectGrid(...pickedAxes(index, this.ndim).map((axis) => this.coordVectors[axis]));
  }

  /** A copy without the axes of one node: all of them, or those among `axes`. */
  squeeze(axes?: Axes): RectGrid {
    return this.byAxis(
      keptAxes(
        axes,
        this.shape.map((length) => length === 1),
      ),
    );
  }

  /** Some of the nodes, by a position, a slice or a list of positions for each axis. Every axis is kept. */
  view(...index: (Index | readonly number[])[]): RectGrid<N> {
    const parts = expandIndex(index as Index[], this.ndim);
    return new RectGrid(...parts.map((part, axis) => pickNodes(this.coordVectors[axis], part, axis).nodes));
  }

  /** Whether `other` is the same grid. */
  equals(other: unknown): boolean {
    return this.approxEquals(other);
  }

  /** Whether `other` is a grid of this shape whose coordinates differ from these by at most `atol`. */
  approxEquals(other: unknown, tolerance?: Tolerance): boolean {
    const atol = readTolerance(tolerance);
    if (!(other instanceof RectGrid) || other.ndim !== this.ndim) return false;
    return this.coordVectors.every((nodes, axis) => areClose(nodes, other.coordVectors[axis], atol));
  }

  /** @internal */
  [INSPECT](): string {
    return signature('RectGrid', this.coordVectors);
  }
}
