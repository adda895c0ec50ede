// The sum of each of 2M lists of 0 to 20 float64.
import * as deckle from 'deckle';
import { AWKWARD_LISTS, randomLists } from '../data/lists.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';
import { pythonTrials } from '../peers/python.js';

const asIs = (close) => ({ close });

/** @type {import('../harness/workload.js').Workload} */
export const raggedSum = {
  name: 'ragged-sum',
  target: 1.7,
  shapes: ['one-huge'],
  input: (scale, shape) => randomLists(scaled(2e6, scale), shape),
  deckle({ values, offsets }) {
    const lists = deckle.Ragged.fromOffsets(values, offsets);
    return { run: () => deckle.sum(lists, { axis: 1 }), answer: (sums) => asIs([sums]) };
  },
  peers: {
    'JS loop': (lists) => ({ run: () => sumEach(lists), answer: (sums) => asIs([sums]) }),
    // In SQL the sum of nothing is null.
    DuckDB: (items) =>
      duckdbTrials({ tables: { t: { items } }, query: 'SELECT coalesce(list_sum(items), 0) FROM t' }, asIs),
    Polars: (items) =>
      polarsTrials({ tables: { t: { items } }, query: "t.select(col('items').list.sum())" }, asIs),
    Awkward: (arrays) => pythonTrials({ arrays, setup: AWKWARD_LISTS, run: 'ak.sum(lists, axis=1)' }, asIs),
  },
};

function sumEach({ values, offsets }) {
  const sums = new Float64Array(offsets.length - 1);
  for (let i = 0; i < sums.length; i++) {
    let sum = 0;
    for (let j = offsets[i], end = offsets[i + 1]; j < end; j++) sum += values[j];
    sums[i] = sum;
  }
  return sums;
}
