export type { SignalOption } from './call.js';
export { evaluate } from './evaluate.js';
export { GroupBy, groupBy } from './group-by.js';
export { KeyIndex } from './key-index.js';
export * from './keys.js';
export * from './reductions.js';
