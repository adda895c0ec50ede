import { INSPECT } from '../arrays/display.js';
import { expandIndex, type Index } from '../arrays/indexing.js';
import type { NDArray } from '../arrays/ndarray.js';
import { fail } from '../errors.js';
import { numbers, product } from '../layouts/layout.js';
import { checkAttached } from '../memory.js';
import { native } from '../native.js';
import { flag, readOptions } from '../options.js';
import { checkInstance, keptAxes, pickNodes } from './axes.js';
import { cellBoundaries, cellSizes, naturalEnds, type Sides } from './cells.js';
import { IntervalProd } from './interval-prod.js';
import type { Mesh } from './mesh.js';
import { answerAt, checkAxis, checkInside, readPlaces, rowsOf } from './places.js';
import { RectGrid } from './rect-grid.js';
import { perAxis, signature } from './signature.js';
import type {
  Answers,
  Axes,
  AxisCount,
  AxisVectors,
  Meshed,
  OrderOption,
  Points,
  Tolerance,
} from './types.js';
import { isNegligible, midpoint } from './vectors.js';

/** A cell is one number in one dimension, and otherwise a row. */
type CellRank<N extends number> = number extends N ? 0 | 1 : N extends 1 ? 0 : 1;

/** A box in `N` dimensions, cut into one cell for each node of a grid. Cells meet halfway between nodes. */
export class RectPartition<N extends number = number> {
  #boundaries: readonly Float64Array[] | undefined;
  #sizes: readonly Float64Array[] | undefined;

  /** Fails unless the grid lies in the set. */
  constructor(
    /** The box that is cut. */
    readonly set: IntervalProd<N>,
    /** The nodes, one in each cell. */
    readonly grid: RectGrid<N>,
  ) {
    checkInstance(set, IntervalProd, 'set');
    checkInstance(grid, RectGrid, 'grid');
    if (set.ndim !== grid.ndim) fail('SHAPE', `the set has ${set.ndim} axes, but the grid has ${grid.ndim}`);
    for (const [axis, nodes] of grid.coordVectors.entries())
      checkAxis(Float64Array.of(nodes[0], nodes[nodes.length - 1]), set, axis, 'the grid', 'the set');
  }

  /** The number of axes. */
  get ndim(): N {
    return this.grid.ndim;
  }

  /** The number of cells along each axis. */
  get shape(): readonly number[] {
    return this.grid.shape;
  }

  /** The number of cells. */
  get size(): number {
    return this.grid.size;
  }

  /** The lowest corner of the set. */
  get minPt(): readonly number[] {
    return this.set.minPt;
  }

  /** The highest corner of the set. */
  get maxPt(): readonly number[] {
    return this.set.maxPt;
  }

  /** The centre of the set. */
  get midPt(): number[] {
    return this.set.midPt;
  }

  /** The length of each side of the set. */
  get extent(): number[] {
    return this.set.extent;
  }

  /** The nodes along each axis. They are the grid's own, and must not be changed. */
  get coordVectors(): AxisVectors<N> {
    return this.grid.coordVectors;
  }

  /** The nodes as a new sparse mesh. */
  get meshgrid(): Mesh {
    return this.grid.meshgrid;
  }

  /** Whether the nodes are evenly spaced along every axis. */
  get isUniform(): boolean {
    return this.grid.isUniform;
  }

  /** Whether the nodes are evenly spaced along each axis. */
  get isUniformByAxis(): readonly boolean[] {
    return this.grid.isUniformByAxis;
  }

  /** The edges of the cells along each axis. They are the partition's own, and must not be changed. */
  get cellBoundaryVecs(): readonly Float64Array[] {
    this.#boundaries ??= Object.freeze(
      this.coordVectors.map((nodes, axis) => {
        checkAttached(nodes, `coordVectors[${axis}]`);
        return cellBoundaries(nodes, this.minPt[axis], this.maxPt[axis]);
      }),
    );
    return this.#boundaries;
  }

  /** The lengths of the cells along each axis; `[0]` for an axis of one node. */
  get cellSizesVecs(): readonly Float64Array[] {
    this.#sizes ??= Object.freeze(this.cellBoundaryVecs.map(cellSizes));
    return this.#sizes;
  }

  /** The sides of an inner cell: NaN along an uneven axis, and the whole extent along an axis of one node. */
  get cellSides(): number[] {
    const { extent } = this;
    return this.grid.stride.map((step, axis) => (step === 0 ? extent[axis] : step));
  }

  /** The volume of an inner cell; NaN unless the partition is uniform. */
  get cellVolume(): number {
    return this.ndim === 0 ? 0 : this.isUniform ? product(this.cellSides) : Number.NaN;
  }

  /** Whether the partition is uniform, with cells as long on one axis as on another. */
  get hasIsotropicCells(): boolean {
    return this.cellSides.every((side, _, [first]) => isNegligible(side - first, first, 0));
  }

  /** For each axis, how much of a whole first and last cell lies in the set: 0.5 with a node on the boundary. */
  get boundaryCellFractions(): [left: number, right: number][] {
    return this.coordVectors.map((nodes, axis) => {
      const last = nodes.length - 1;
      if (last === 0) return [1, 1];
      return [
        0.5 + (nodes[0] - this.minPt[axis]) / (nodes[1] - nodes[0]),
        0.5 + (this.maxPt[axis] - nodes[last]) / (nodes[last] - nodes[last - 1]),
      ];
    });
  }

  /** For each axis, whether the first and the last node lie on the boundary. */
  get nodesOnBoundaryByAxis(): [left: boolean, right: boolean][] {
    return this.coordVectors.map((_, axis) => this.#endsAre(axis, [true, true]));
  }

  /** The shortest `nodesOnBoundary` option that describes this partition. */
  get nodesOnBoundary(): boolean | (boolean | [left: boolean, right: boolean])[] {
    const axes = this.nodesOnBoundaryByAxis.map((sides) => (sides[0] === sides[1] ? sides[0] : sides));
    return axes.every((entry) => entry === axes[0]) ? (axes[0] ?? true) : axes;
  }

  /** The lowest corner of the set. */
  min(): readonly number[] {
    return this.minPt;
  }

  /** The highest corner of the set. */
  max(): readonly number[] {
    return this.maxPt;
  }

  /** Every node, as rows. */
  points(options?: OrderOption): NDArray<'float64', 2> {
    return this.grid.points(options);
  }

  /**
   * The cell of each point: a number in one dimension, and otherwise a row. A cell holds its lower edge, and
   * the last one its upper edge too. `floating` adds how far through the cell the point lies.
   * Fails for a point outside the set.
   */
  index<P extends Points | Meshed, M extends number, Floating extends boolean = false>(
    this: RectPartition<M>,
    points: P,
    options?: { floating?: Floating },
  ): Answers<P, M, Floating extends true ? 'float64' : 'int32', CellRank<M>> {
    const floating = flag(readOptions(options, ['floating']).floating, 'floating');
    const places = readPlaces(points, this.ndim);
    checkInside(places, this.set, 'the partition');
    const edges = this.cellBoundaryVecs as Float64Array[];
    const cells = native.cellIndex(edges, this.isUniformByAxis as boolean[], rowsOf(places), floating);
    const shape = this.ndim === 1 ? places.shape : [...places.shape, this.ndim];
    return answerAt(places, numbers(floating ? 'float64' : 'int32', cells), shape) as never;
  }

  /**
   * Some of the cells, by a position, a slice or a list of positions for each axis. Every axis is kept.
   * A step thins the nodes and leaves the set that the slice spans.
   * @example partition.view('1:-1', 0), partition.view('::2', '...')
   */
  view(...index: (Index | readonly number[])[]): RectPartition<N> {
    const parts = expandIndex(index as Index[], this.ndim);
    const picks = parts.map((part, axis) => pickNodes(this.coordVectors[axis], part, axis));
    const grid = new RectGrid<N>(...picks.map(({ nodes }) => nodes));
    const edges = this.cellBoundaryVecs;
    const min = picks.map(({ first }, axis) => edges[axis][first]);
    const max = picks.map(({ end }, axis) => edges[axis][end]);
    return new RectPartition(new IntervalProd<N>(min, max), grid);
  }

  /** The partition on one axis, on a slice of the axes, or on a list of them. */
  byAxis<const I extends Index | readonly number[]>(index: I): RectPartition<AxisCount<I>> {
    return new RectPartition(this.set.byAxis(index), this.grid.byAxis(index));
  }

  /** A copy with the axes of `others` before axis `index`, which may count from the end. */
  insert(index: number, ...others: RectPartition[]): RectPartition {
    for (const other of others) checkInstance(other, RectPartition, 'what is inserted');
    return new RectPartition(
      this.set.insert(index, ...others.map(({ set }) => set)),
      this.grid.insert(index, ...others.map(({ grid }) => grid)),
    );
  }

  /** A copy with the axes of `others` at the end. */
  append(...others: RectPartition[]): RectPartition {
    return this.insert(this.ndim, ...others);
  }

  /** A copy without the axes of one cell: all of them, or those among `axes`. */
  squeeze(axes?: Axes): RectPartition {
    return this.byAxis(
      keptAxes(
        axes,
        this.shape.map((length) => length === 1),
      ),
    );
  }

  /** Whether `other` has the same set and grid. */
  equals(other: unknown): boolean {
    return this.approxEquals(other);
  }

  /** Whether `other` is a partition whose set and grid differ from these by at most `atol`. */
  approxEquals(other: unknown, tolerance?: Tolerance): boolean {
    const { set, grid } = other instanceof RectPartition ? other : { set: null, grid: null };
    return this.set.approxEquals(set, tolerance) && this.grid.approxEquals(grid, tolerance);
  }

  /** @internal */
  [INSPECT](): string {
    const { coordVectors, minPt, maxPt, shape, isUniform, nodesOnBoundaryByAxis: sides } = this;
    const natural = sides.map((pair, axis) => this.#endsAre(axis, pair));
    const nodesOnBoundary = ['nodesOnBoundary', this.ndim > 0 && this.nodesOnBoundary, false] as const;
    const isCentred = (axis: number): boolean =>
      shape[axis] === 1 && this.#isAt(axis, coordVectors[axis][0], midpoint(minPt[axis], maxPt[axis]));
    if (isUniform && natural.every(([left, right], axis) => (left && right) || isCentred(axis)))
      return signature('uniformPartition', [minPt, maxPt, shape].map(perAxis), [nodesOnBoundary]);
    if (!natural.flat().includes(false))
      return signature('nonuniformPartition', [coordVectors], [nodesOnBoundary]);
    const ends = [
      ['min', perAxis(minPt), null],
      ['max', perAxis(maxPt), null],
    ] as const;
    return signature('nonuniformPartition', [coordVectors], ends);
  }

  /** Whether each end of the set is where `naturalEnds` would put it. */
  #endsAre(axis: number, sides: Sides): [boolean, boolean] {
    const [min, max] = naturalEnds(this.coordVectors[axis], sides);
    return [this.#isAt(axis, min, this.minPt[axis]), this.#isAt(axis, max, this.maxPt[axis], -2)];
  }

  /** Whether two coordinates agree, judged by the step that starts at `node`, or by a lone node's cell. */
  #isAt(axis: number, a: number, b: number, node = 0): boolean {
    const nodes = this.coordVectors[axis];
    const step =
      nodes.length > 1 ? (nodes.at(node + 1) as number) - (nodes.at(node) as number) : this.extent[axis];
    return isNegligible(a - b, Number.isFinite(step) ? step : 0, Math.abs(a));
  }
}
