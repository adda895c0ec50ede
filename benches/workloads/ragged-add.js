// 2M lists of 0 to 20 float64, plus one value for each list.
import * as deckle from 'deckle';
import { AWKWARD_LISTS, randomLists } from '../data/lists.js';
import { randomFloats } from '../data/random.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';
import { pythonTrials } from '../peers/python.js';

const asIs = (exact) => ({ exact });
const valuesOf = ([_lengths, values]) => asIs([values]);

/** @type {import('../harness/workload.js').Workload} */
export const raggedAdd = {
  name: 'ragged-add',
  target: 1.3,
  shapes: ['one-huge'],
  input(scale, shape) {
    const length = scaled(2e6, scale);
    return { ...randomLists(length, shape), addends: randomFloats(length, 6) };
  },
  deckle({ values, offsets, addends }) {
    const lists = deckle.Ragged.fromOffsets(values, offsets);
    return { run: () => deckle.add(lists, addends), answer: (sums) => asIs([sums.values]) };
  },
  slowPeers: ['JS loop'],
  peers: {
    DuckDB: (input) =>
      duckdbTrials(
        { tables: tablesOf(input), query: 'SELECT list_transform(items, lambda x: x + addend) FROM t' },
        valuesOf,
      ),
    Polars: (input) =>
      polarsTrials({ tables: tablesOf(input), query: "t.select(col('items') + col('addend'))" }, valuesOf),
    NumPy: (arrays) =>
      pythonTrials(
        {
          arrays,
          setup: 'counts = np.diff(offsets).astype(np.intp)',
          // NumPy adds in place, into the temporary that repeat makes.
          run: 'np.repeat(addends, counts) + values',
        },
        asIs,
      ),
    Awkward: (arrays) =>
      pythonTrials(
        { arrays, setup: AWKWARD_LISTS, run: 'lists + addends', arraysOut: '[ak.ravel(result)]' },
        asIs,
      ),
    'JS loop': (input) => ({ run: () => addToEach(input), answer: (sums) => asIs([sums]) }),
  },
};

function tablesOf({ values, offsets, addends }) {
  return { t: { items: { values, offsets }, addend: addends } };
}

function addToEach({ values, offsets, addends }) {
  const sums = new Float64Array(values.length);
  for (let i = 0; i < addends.length; i++) {
    const addend = addends[i];
    for (let j = offsets[i], end = offsets[i + 1]; j < end; j++) sums[j] = values[j] + addend;
  }
  return sums;
}
