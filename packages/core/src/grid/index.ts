export type { NodesOnBoundary } from '../args/parameters.js';
export { IntervalProd, RectGrid } from './constructors.js';
export { type EulerGeometryOptions, Parallel3dEulerGeometry } from './euler-geometry.js';
export { type Interpolator, type InterpolatorOptions, interpolator } from './interpolator.js';
export { Mesh, sparseMeshgrid } from './mesh.js';
export {
  type NonuniformOptions,
  nonuniformPartition,
  type PartitionOptions,
  uniformPartition,
  uniformPartitionFromInterval,
} from './partitions.js';
export { RectPartition } from './rect-partition.js';
export {
  type CollocationOptions,
  pointCollocation,
  type SamplingFunction,
  type SamplingOptions,
  samplingFunction,
} from './sampling.js';
export type { Points, Vector } from './types.js';
