import type { NodesOnBoundary } from '../../args/parameters.js';
import type { RankOf } from '../../arrays/shape.js';
import { readDType, type Storage } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { uniformPartition } from '../../grid/partitions.js';
import type { RectPartition } from '../../grid/rect-partition.js';
import { samplingFunction } from '../../grid/sampling.js';
import { allocate } from '../../memory.js';
import { oneOf, readOptions } from '../../options.js';
import type { ElementLike, LinearSpace, MEMBER, SpaceDType } from './space.js';
import { readWeighting, showList, TensorSpace, type Weighting } from './tensor-space.js';
import { outerWeights, sameWeights, type Weights } from './weights.js';

/** The volume of each cell. A node on the boundary has half a cell along that axis. */
function cellVolumes({ shape, cellSides, boundaryCellFractions }: RectPartition): Weights {
  const sides = shape.map((length, axis) => {
    const [first, last] = boundaryCellFractions[axis].map((fraction) => Math.round(2 * fraction) / 2);
    if (length === 1 || (first === last && (first === 1 || length === 2)))
      return cellSides[axis] * (length === 1 ? 1 : first);
    const sizes = allocate('float64', length).fill(cellSides[axis]);
    sizes[0] *= first;
    sizes[length - 1] *= last;
    return sizes;
  });
  return outerWeights(shape, sides);
}

/** Functions on a box, sampled on a uniform grid. Make one with `uniformDiscr`. */
export class DiscretizedSpace<
  D extends SpaceDType = SpaceDType,
  N extends number = number,
> extends TensorSpace<D, N> {
  /** The cells, and the node in each. */
  readonly partition: RectPartition;
  /** The distance between neighbouring nodes, along each axis. */
  readonly cellSides: readonly number[];
  /** The volume of a whole cell. */
  readonly cellVolume: number;
  readonly #weighting: Weights | 'volume';

  /** @internal */
  constructor(dtype: D, partition: RectPartition, weighting: Weights | 'volume') {
    super(dtype, partition.shape, weighting === 'volume' ? () => cellVolumes(partition) : weighting);
    this.partition = partition;
    this.cellSides = partition.cellSides;
    this.cellVolume = partition.cellVolume;
    this.#weighting = weighting;
  }

  /** As for any space, and also an expression in `x, y, z` or `x0, x1, …`, or a callback, sampled at the nodes. */
  override element(data?: ElementLike | ((point: number[]) => unknown)): this[typeof MEMBER] {
    return super.element(data);
  }

  override toString(): string {
    const { minPt, maxPt, shape, nodesOnBoundary } = this.partition;
    const weighting = this.#weighting === 1 ? 'none' : this.#weighting;
    const options = [
      ...(this.isComplex ? ["dtype: 'complex128'"] : []),
      ...(nodesOnBoundary === false ? [] : [`nodesOnBoundary: ${show(nodesOnBoundary)}`]),
      ...(weighting === 'volume' ? [] : [`weighting: ${show(weighting)}`]),
    ];
    return `uniformDiscr(${[minPt, maxPt, shape].map(showList).join(', ')}${this.optionsShown(options)})`;
  }

  /** @internal */
  override get steps(): readonly number[] {
    return this.cellSides;
  }

  /** @internal */
  override get volumes(): Weights {
    return this.#weighting === 'volume' ? this.weights : this.forLanes(cellVolumes(this.partition));
  }

  /** @internal */
  override matches(other: LinearSpace): boolean {
    if (!(other instanceof DiscretizedSpace) || !this.partition.equals(other.partition)) return false;
    return this.#weighting === other.#weighting || sameWeights(this.weights, other.weights);
  }

  /** @internal */
  override converted(dtype: SpaceDType): LinearSpace {
    return new DiscretizedSpace(dtype, this.partition, this.#weighting);
  }

  /** @internal */
  override read(value: unknown, name: string): Storage[SpaceDType] {
    if (typeof value !== 'string' && typeof value !== 'function') return super.read(value, name);
    const [vector, { set, meshgrid }] = [this.blank(), this.partition];
    samplingFunction(value as string, set, { dtype: this.dtype })(meshgrid, { out: vector.asarray() });
    return vector.data;
  }
}

/** The options of `uniformDiscr`. */
export interface DiscretizationOptions<D extends SpaceDType> {
  /** Whether the outermost nodes lie on the boundary: for all axes, or by axis and side. False by default. */
  nodesOnBoundary?: NodesOnBoundary;
  /** `'float64'` by default. */
  dtype?: D;
  /** With `'volume'`, the default, the inner product approximates an integral; with `'none'` it is a plain sum. */
  weighting?: 'volume' | 'none' | Weighting;
}

/** The functions on the box from `min` to `max`, sampled at the nodes of `shape` equal cells. */
export function uniformDiscr<const S extends number | readonly number[], D extends SpaceDType = 'float64'>(
  min: number | readonly number[],
  max: number | readonly number[],
  shape: S,
  options?: DiscretizationOptions<D>,
): DiscretizedSpace<NoInfer<D>, RankOf<S>> {
  const { nodesOnBoundary, dtype, weighting } = readOptions(options, [
    'nodesOnBoundary',
    'dtype',
    'weighting',
  ]);
  const partition = uniformPartition(min, max, shape, { nodesOnBoundary });
  const kind = readDType(dtype ?? 'float64', ['float64', 'float32', 'complex128']) as D;
  if (weighting !== undefined && typeof weighting !== 'string')
    return new DiscretizedSpace(kind, partition, readWeighting(weighting, partition.shape));
  if (oneOf(weighting, 'weighting', ['volume', 'none']) === 'none')
    return new DiscretizedSpace(kind, partition, 1);
  if (!(partition.cellVolume > 0 && partition.cellVolume < Infinity))
    fail(
      'RANGE',
      `cells with sides ${show(partition.cellSides)} have no volume to weight by; use weighting: 'none'`,
    );
  return new DiscretizedSpace(kind, partition, 'volume');
}
