export { crosstab } from './crosstab.js';
export {
  allEqual,
  allUnique,
  anyUnique,
  count,
  equalCounts,
  mode,
  multiplicity,
  unique,
} from './distinct.js';
export { join } from './join.js';
export { KeyIndex } from './key-index.js';
export { contains, findAll, indices, searchsorted } from './lookup.js';
export { ravelMultiIndex, unravelIndex } from './multi-index.js';
export { remap } from './remap.js';
export { difference, exclusive, intersection, union } from './sets.js';
export { argsort, rank, sort } from './sorting.js';
