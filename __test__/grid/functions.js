// Domains, meshes and functions that the sampling tests share.
import { add, multiply, subtract } from 'deckle';
import { IntervalProd, samplingFunction, sparseMeshgrid } from 'deckle/grid';

export const line = new IntervalProd(0, 5);
export const square = new IntervalProd([0, 0], [5, 5]);
export const wide = sparseMeshgrid([1, 2], [3, 4, 5]);
export const small = sparseMeshgrid([1, 2], [3, 4]);

/** One function as an expression, as a callback of a point and as a callback of a mesh. */
export const threeWays = (domain, [text, ofPoint, ofMesh], options) => [
  samplingFunction(text, domain, options),
  samplingFunction(ofPoint, domain, options),
  samplingFunction(ofMesh, domain, { ...options, vectorized: true }),
];
export const SQUARED = ['x**2', ([x]) => x ** 2, ([x]) => multiply(x, x)];
export const DIFFERENCE = ['x0 - x1', ([x, y]) => x - y, ([x, y]) => subtract(x, y)];
export const VECTOR = [
  ['x - 1', 0, 'x + y'],
  ([x, y]) => [x - 1, 0, x + y],
  ([x, y]) => [subtract(x, 1), 0, add(x, y)],
];
