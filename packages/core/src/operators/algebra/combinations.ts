/** What the methods of `Operator` build. */
export { compositionOf } from './composition.js';
export { flipped } from './flipped.js';
export { scaled } from './scaled.js';
export { sumOf } from './sum.js';
