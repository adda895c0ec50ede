/** The weights of inner products, and the volumes of cells. */
import { NDArray } from '../../arrays/ndarray.js';
import { evaluate } from '../../elementwise/evaluate.js';
import { numbers, product } from '../../layouts/layout.js';
import { allocate } from '../../memory.js';
import { native } from '../../native.js';

/** One positive number for all, or one for each stored number. An array is never constant. */
export type Weights = number | Float64Array;

export function sameWeights(a: Weights, b: Weights): boolean {
  if (a === b || typeof a === 'number' || typeof b === 'number') return a === b;
  return native.firstChange(a, b, null) < 0;
}

/** The weights of an array whose axes have these lengths and weights. */
export function outerWeights(lengths: readonly number[], factors: readonly Weights[]): Weights {
  const constant = factors.reduce<number>((all, one) => (typeof one === 'number' ? all * one : all), 1);
  if (factors.every((factor) => typeof factor === 'number')) return constant;
  const weights = allocate('float64', product(lengths)).fill(constant);
  for (const [axis, factor] of factors.entries()) {
    if (typeof factor === 'number') continue;
    const shape = [product(lengths.slice(0, axis)), lengths[axis], product(lengths.slice(axis + 1))];
    const all = NDArray.over(numbers('float64', weights), shape);
    const one = NDArray.over(numbers('float64', factor), [lengths[axis], 1]);
    evaluate('all * one', { all, one }, { out: all });
  }
  return weights;
}

/** The weights of parts that lie one after another, and store these many numbers. */
export function joinedWeights(lengths: readonly number[], parts: readonly Weights[]): Weights {
  const first = parts[0] ?? 1;
  if (typeof first === 'number' && parts.every((part) => part === first)) return first;
  const weights = allocate(
    'float64',
    lengths.reduce((total, length) => total + length),
  );
  let start = 0;
  for (const [at, part] of parts.entries()) {
    if (typeof part === 'number') weights.fill(part, start, start + lengths[at]);
    else weights.set(part, start);
    start += lengths[at];
  }
  return weights;
}
