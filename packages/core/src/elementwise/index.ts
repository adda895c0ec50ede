export { apply, outer, vectorize } from './apply.js';
export type { ApplyOptions, Vectorized, VectorizeOptions } from './apply-types.js';
export { choose, clip, select, where } from './branching.js';
export { type Compiled, compile, evaluate, type Variables } from './evaluate.js';
export * from './functions.js';
export { type ScalarOf, scalar } from './scalar.js';
export type { ElementwiseOptions, Operand } from './types.js';
