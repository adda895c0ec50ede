export { concatenate, stack } from './concatenate.js';
export { argwhere, filter } from './filter.js';
export { flatten, ravel } from './flatten.js';
export { insert } from './insert.js';
export { broadcastTo, moveaxis } from './rectangles.js';
export { take } from './take.js';
export { tril, trilIndices, triu, triuIndices } from './triangles.js';
export type { AxisOption } from './types.js';
