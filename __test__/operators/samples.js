import {
  cn,
  LinearOperator,
  Mode,
  MultiplyOperator,
  Operator,
  ProductSpace,
  rn,
  tensorProduct,
  uniformDiscr,
} from 'deckle/operators';
import { seeded } from '../../benches/data/random.js';

export const complex = (re, im) => ({ re, im });

/** The stored numbers of an element or a scalar. */
export function flat(x) {
  if (typeof x === 'number') return [x];
  return 'data' in x ? [...x.data] : [x.re, x.im];
}

/** A seeded element with stored numbers from `low` to `high`. */
export function noise(space, seed, low = -1, high = 1) {
  const [x, random] = [space.zero(), seeded(seed)];
  for (let at = 0; at < x.data.length; at++) x.data[at] = low + (high - low) * random();
  return x;
}

/** The largest difference between two flat arrays. NaN if they differ in length or hold one. */
export function gap(a, b) {
  let largest = a.length === b.length ? 0 : Number.NaN;
  for (let at = 0; at < a.length; at++) largest = Math.max(largest, Math.abs(a[at] - b[at]));
  return largest;
}

const weights = (count) => Array.from({ length: count }, (_, at) => 0.5 + ((at * 7) % 5));

export const SHAPED_SPACES = {
  plain: rn([3, 4]),
  weighted: rn([3, 4], { weighting: weights(12) }),
  complex: cn([3, 4]),
  'weighted complex': cn([4, 3], { weighting: weights(12) }),
  discretized: uniformDiscr([0, 0], [1, 3], [3, 4]),
  'boundary nodes': uniformDiscr([0, 0], [1, 3], [3, 4], { nodesOnBoundary: [true, [false, true]] }),
  float32: uniformDiscr([0, 0], [1, 3], [3, 4], { dtype: 'float32', nodesOnBoundary: true }),
  'tensor product': tensorProduct(
    cn(3, { weighting: weights(3) }),
    uniformDiscr(0, 2, 4, { nodesOnBoundary: true }),
  ),
};

export const SPACES = {
  ...SHAPED_SPACES,
  nested: new ProductSpace(
    rn(2, { weighting: 3 }),
    new ProductSpace({ b: uniformDiscr(0, 1, 4), a: new ProductSpace(rn(3), 2) }),
  ),
  'nested complex': new ProductSpace({ u: cn(4, { weighting: weights(4) }), v: new ProductSpace(cn(4), 2) }),
};

/** Running sums: a user's operator with all four modes. */
export class Cumsum extends LinearOperator {
  constructor(length) {
    super(rn(length), rn(length), { capability: 15 });
  }

  compute({ data: x }, { data: out }, mode) {
    const step = mode & (Mode.TIMES | Mode.INVERSE_TIMES) ? 1 : -1;
    const isInverse = mode >= Mode.INVERSE_TIMES;
    for (let at = step > 0 ? 0 : x.length - 1; at in x; at += step)
      out[at] = isInverse ? x[at] - (x[at - step] ?? 0) : x[at] + (out[at - step] ?? 0);
  }
}

/** A user's nonlinear operator, with an inverse. */
export class Exp extends Operator {
  constructor(space) {
    super(space, space, { capability: Mode.TIMES | Mode.INVERSE_TIMES });
  }

  compute(x, _out, mode) {
    return x.data.map(mode === Mode.TIMES ? Math.exp : Math.log);
  }

  derivative(x) {
    return new MultiplyOperator(this.apply(x));
  }
}
