// A number added to 300,000 lists of 0 to 20 numbers: plain arrays in, plain arrays out.
import * as deckle from 'deckle';
import { eachList, randomLists } from '../data/lists.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';

const RELATION =
  "native.from_arrow(pa.table({'items': column()})).select('list_transform(items, lambda x: x + 4)')";
const addInPolars = (series) =>
  `pl.LazyFrame({'items': ${series}}).select(col('items') + 4).collect(engine=engine).to_series().to_list()`;

const asIs = (exact) => ({ exact });
const answer = (lists) => ({ exact: [lists.map((list) => list.length), lists.flat()] });
const addDeep = (item, addend) => (Array.isArray(item) ? item.map((x) => addDeep(x, addend)) : item + addend);

/** Python's peers start from Python's lists of floats and end with the same, so they time both conversions. */
function inPython(lists) {
  return {
    arrays: {
      values: Float64Array.from(lists.flat()),
      lengths: Int32Array.from(lists, (list) => list.length),
    },
    setup: `lists = [part.tolist() for part in np.split(values, lengths.cumsum()[:-1])]
def column(): return pa.array(lists, pa.list_(pa.float64()))`,
    arraysOut: '[[len(items) for items in result], [x for items in result for x in items]]',
  };
}

/** @type {import('../harness/workload.js').Workload} */
export const nested = {
  name: 'nested',
  target: 2,
  shapes: ['one-huge'],
  // Array.from keeps the numbers unboxed, as JSON.parse does. Spreading would box each one.
  input: (scale, shape) =>
    eachList(randomLists(scaled(300_000, scale), shape)).map((list) => Array.from(list)),
  deckle: (lists) => ({ run: () => deckle.add(lists, 4), answer }),
  peers: {
    DuckDB: (lists) =>
      duckdbTrials(
        {
          ...inPython(lists),
          run: {
            fetchall: `[row[0] for row in ${RELATION}.fetchall()]`,
            'through Arrow': `${RELATION}.to_arrow_table().column(0).to_pylist()`,
          },
        },
        asIs,
      ),
    Polars: (lists) =>
      polarsTrials(
        {
          ...inPython(lists),
          run: {
            Series: addInPolars('pl.Series(lists, dtype=pl.List(pl.Float64))'),
            'from Arrow': addInPolars('pl.from_arrow(column())'),
          },
        },
        asIs,
      ),
    'JS recursion': (lists) => ({ run: () => addDeep(lists, 4), answer }),
  },
};
