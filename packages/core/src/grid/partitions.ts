/** Making partitions. */
import {
  type NodesOnBoundary,
  normalizedNodesOnBoundary,
  normalizedScalarParamList,
} from '../args/parameters.js';
import { isScalar, lengthOf } from '../args/scalars.js';
import { fail, MAX_ROWS, show } from '../errors.js';
import { integer, readOptions } from '../options.js';
import { checkInstance } from './axes.js';
import { evenNodes, naturalEnds } from './cells.js';
import { IntervalProd } from './interval-prod.js';
import { RectGrid } from './rect-grid.js';
import { RectPartition } from './rect-partition.js';
import type { NdimOf, Vector, VectorCount } from './types.js';
import { readCorner, vectorsOf } from './vectors.js';

/** Where a partition's outermost nodes lie. */
export interface PartitionOptions {
  /**
   * On the boundary, or by default half a step inside it: a boolean, or for each axis a boolean or a
   * `[left, right]` pair.
   */
  nodesOnBoundary?: NodesOnBoundary;
}

/** The ends of a partition around given nodes. */
export interface NonuniformOptions extends PartitionOptions {
  /** The lowest corner: a number for every axis, or one each, null where it follows from the nodes. */
  min?: Vector | readonly (number | null)[];
  /** The highest corner, likewise. */
  max?: Vector | readonly (number | null)[];
}

/** One parameter for each axis, from that many or from one. */
function forEachAxis<T>(given: T | readonly T[], ndim: number, name: string): T[] {
  const length = isScalar(given) ? 1 : lengthOf(given);
  if (length !== 1 && length !== ndim)
    fail('SHAPE', `${name} must have one entry, or one for each of ${ndim} axes, but is ${show(given)}`);
  return normalizedScalarParamList(given, ndim) as T[];
}

/**
 * A set cut into equal cells, `shape` of them along each axis. A node on the boundary has half a cell.
 * @example uniformPartitionFromInterval(new IntervalProd(0, 1), 2).coordVectors; // [Float64Array [0.25, 0.75]]
 */
export function uniformPartitionFromInterval<N extends number>(
  set: IntervalProd<N>,
  shape: Vector,
  options?: PartitionOptions,
): RectPartition<N> {
  checkInstance(set, IntervalProd, 'set');
  const { nodesOnBoundary = false } = readOptions(options, ['nodesOnBoundary']);
  const sides = normalizedNodesOnBoundary(nodesOnBoundary, set.ndim);
  const counts = forEachAxis(readCorner(shape, 'shape'), set.ndim, 'shape');
  const vectors = counts.map((given, axis) => {
    const count = integer(given, `the shape on axis ${axis}`, 1);
    if (count > MAX_ROWS) fail('LIMIT', `axis ${axis} has ${count} cells; the limit is ${MAX_ROWS}`);
    const [min, max] = [set.minPt[axis], set.maxPt[axis]];
    if (!Number.isFinite(min) || !Number.isFinite(max) || (min === max && count > 1))
      fail('RANGE', `axis ${axis}, from ${min} to ${max}, cannot be cut into ${count} equal cells`);
    return evenNodes(min, max, count, sides[axis]);
  });
  return new RectPartition(set, new RectGrid<N>(...vectors));
}

/**
 * The box from `min` to `max`, cut into equal cells. A single number stands for every axis.
 * @example uniformPartition([0, 0], [1, 2], [4, 8]).cellSides; // [0.25, 0.25]
 */
export function uniformPartition<const Min extends Vector, const Max extends Vector, const S extends Vector>(
  min: Min,
  max: Max,
  shape: S,
  options?: PartitionOptions,
): RectPartition<NdimOf<Min, Max, S>> {
  const [low, high, counts] = [readCorner(min, 'min'), readCorner(max, 'max'), readCorner(shape, 'shape')];
  const ndim = [low, high, counts].find(({ length }) => length !== 1)?.length ?? 1;
  const set = new IntervalProd(forEachAxis(low, ndim, 'min'), forEachAxis(high, ndim, 'max'));
  return uniformPartitionFromInterval(set, counts, options) as never;
}

/**
 * A partition around given nodes: a vector for each axis, or one flat list. By default it ends half a step
 * beyond the outermost nodes.
 * @example nonuniformPartition([[0, 1, 3]]).cellBoundaryVecs; // [Float64Array [-0.5, 0.5, 2, 4]]
 */
export function nonuniformPartition<const V extends Vector | readonly Vector[]>(
  vectors: V,
  options?: NonuniformOptions,
): RectPartition<VectorCount<V>> {
  const { min, max, nodesOnBoundary = false } = readOptions(options, ['min', 'max', 'nodesOnBoundary']);
  const grid = new RectGrid(...vectorsOf(vectors, 'vectors'));
  const sides = normalizedNodesOnBoundary(nodesOnBoundary, grid.ndim);
  const [low, high] = Object.entries({ min, max }).map(([name, corner], side) =>
    forEachAxis<unknown>(corner, grid.ndim, name).map((given, axis) => {
      if (given === null) return naturalEnds(grid.coordVectors[axis], sides[axis])[side];
      if (sides[axis][side])
        fail('RANGE', `axis ${axis} has both ${name} ${show(given)} and a node on that boundary; give one`);
      return given as number;
    }),
  );
  return new RectPartition(new IntervalProd(low, high), grid) as never;
}
