// What the reducers mean. Each takes the values of one group, nulls already dropped, and their weights.

import { compare, NaiveKeys } from './naive-keys.js';

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const weightedTotal = (values, weights) => total(values.map((value, i) => Number(value) * weights[i]));
const mean = (values, weights) => weightedTotal(values, weights) / total(weights);
const exactly = (values) => values.map((value) => (typeof value === 'bigint' ? value : Number(value)));

function variance(given, weights) {
  const values = given.map((value) => (typeof value === 'bigint' ? value - given[0] : value));
  const centre = mean(values, weights);
  return mean(
    values.map((value) => (Number(value) - centre) ** 2),
    weights,
  );
}

/** As in NumPy, NaN is not zero. */
const isTrue = (value) => Number(value) !== 0;

function quantile(values, q) {
  if (values.some(Number.isNaN)) return NaN;
  const sorted = Float64Array.from(values, Number).sort();
  const place = q * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return below + (sorted[Math.ceil(place)] - below) * (place % 1);
}

/** Where the first NaN is, or else the first value that comes before all others in `direction`. */
function extreme(values, direction) {
  if (values.some(Number.isNaN)) return values.findIndex(Number.isNaN);
  return values.reduce((best, value, i) => (compare(value, values[best], direction) < 0 ? i : best), 0);
}

function mode(values, weights) {
  const groups = new NaiveKeys(values).sorted;
  return groups[
    extreme(
      groups.map(({ positions }) => total(positions.map((i) => weights[i]))),
      -1,
    )
  ].key;
}

const REDUCERS = {
  sum: { of: (values) => exactly(values).reduce((a, b) => a + b), empty: 0 },
  prod: { of: (values) => exactly(values).reduce((a, b) => a * b), empty: 1 },
  mean: { of: mean },
  variance: { of: variance },
  std: { of: (values, weights) => Math.sqrt(variance(values, weights)) },
  median: { of: (values) => quantile(values, 0.5) },
  quantile: { of: (values, _, { q }) => quantile(values, q) },
  min: { of: (values) => values[extreme(values, 1)] },
  max: { of: (values) => values[extreme(values, -1)] },
  argmin: { of: (values, _, { positions }) => positions[extreme(values, 1)], empty: -1 },
  argmax: { of: (values, _, { positions }) => positions[extreme(values, -1)], empty: -1 },
  mode: { of: mode },
  first: { of: (values) => values[0] },
  last: { of: (values) => values.at(-1) },
  any: { of: (values) => values.some(isTrue), empty: false },
  all: { of: (values) => values.every(isTrue), empty: true },
  countValid: { of: (values) => values.length, empty: 0 },
  countDistinct: { of: (values) => new NaiveKeys(values).first.length, empty: 0 },
};

/** One result for each group. `nothing` is what the result's form holds where there was nothing to reduce. */
export function reduceGroups(name, groups, values, { skipNaN, weights, q, nothing }) {
  const { of, empty = nothing } = REDUCERS[name];
  return groups.map((group) => {
    const positions = group.positions.filter(
      (i) => values[i] !== null && !(skipNaN && Number.isNaN(values[i])),
    );
    if (positions.length === 0) return empty;
    return of(
      positions.map((i) => values[i]),
      positions.map((i) => weights?.[i] ?? 1),
      { positions, q },
    );
  });
}
