export type { NodesOnBoundary } from '../args/parameters.js';
export { IntervalProd, RectGrid } from './constructors.js';
export { Mesh, sparseMeshgrid } from './mesh.js';
export {
  type NonuniformOptions,
  nonuniformPartition,
  type PartitionOptions,
  uniformPartition,
  uniformPartitionFromInterval,
} from './partitions.js';
export { RectPartition } from './rect-partition.js';
export type { Points, Vector } from './types.js';
