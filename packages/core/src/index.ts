export { Column } from './arrays/column.js';
export type { Index, Slice } from './arrays/indexing.js';
export {
  arange,
  asarray,
  ascontiguous,
  full,
  linspace,
  ndarray,
  ones,
  toArray,
  zeros,
} from './arrays/making.js';
export { NDArray } from './arrays/ndarray.js';
export { Ragged } from './arrays/ragged.js';
export { toColumns, toRecords } from './arrays/tables.js';
export type { Nested, Scalar } from './arrays/types.js';
export type { ColumnDType, Complex, DType, TypedArray } from './dtypes.js';
export * from './elementwise/index.js';
export { Aggregator, type AggregatorOptions, type FinishOptions } from './groups/aggregator.js';
export { GroupBy, groupBy } from './groups/group-by.js';
export * from './keys/index.js';
export * from './reductions/index.js';
export type { EmptyOptions, SkipOption, SpreadOptions, WeightedOptions } from './reductions/reducers.js';
export * from './shaping/index.js';
export { getThreads, setThreads } from './threads.js';
