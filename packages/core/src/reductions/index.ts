export { cumsum } from './cumsum.js';
export { dot } from './dot.js';
export {
  all,
  any,
  argmax,
  argmin,
  countValid,
  max,
  mean,
  median,
  min,
  prod,
  quantile,
  std,
  sum,
  variance,
} from './functions.js';
export type { MeanOptions, ReduceOptions, SummaryOptions, VarianceOptions } from './types.js';
