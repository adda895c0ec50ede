export { type CellReducer, type Crosstab, type CrosstabOptions, crosstab } from './crosstab.js';
export {
  allEqual,
  allUnique,
  anyUnique,
  count,
  equalCounts,
  mode,
  multiplicity,
  type OrderOptions,
  unique,
} from './distinct.js';
export { type JoinOptions, join } from './join.js';
export { KeyIndex } from './key-index.js';
export {
  contains,
  findAll,
  indices,
  type MissingOption,
  type SearchOptions,
  searchsorted,
} from './lookup.js';
export { ravelMultiIndex, unravelIndex } from './multi-index.js';
export { type RemapOptions, remap } from './remap.js';
export { difference, exclusive, intersection, union } from './sets.js';
export { argsort, rank, type SortOptions, sort } from './sorting.js';
