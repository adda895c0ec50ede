// Every position of each distinct row, in 500,000 rows of 3 int32 with 128 distinct.
import * as deckle from 'deckle';
import { columnsOf, drawIds, keysOf } from '../data/keys.js';
import { scaled } from '../harness/workload.js';
import { rowNumbers } from '../peers/arrow.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';
import { rowMap } from '../peers/row-map.js';

/** @type {import('../harness/workload.js').Workload} */
export const locate = {
  name: 'locate',
  target: 2.5,
  shapes: ['sorted', 'all-equal', 'all-distinct', 'zipf', 'multiples', 'int64', 'floats'],
  input: (scale, shape) => keysOf(drawIds(scaled(500_000, scale), 128, shape), 3, shape),
  keyCount: (keys) => keys.length,
  deckle({ data, length }) {
    const keys = deckle.ndarray(data, [length, 3]);
    return { run: () => deckle.groupBy(keys).indices(), answer: (lists) => fromLists(lists.toArray()) };
  },
  peers: {
    DuckDB: (keys) =>
      duckdbTrials(
        { tables: tablesOf(keys), query: 'SELECT list(position) FROM k GROUP BY a, b, c' },
        fromLengths,
      ),
    Polars: (keys) =>
      polarsTrials(
        { tables: tablesOf(keys), query: "k.group_by('a', 'b', 'c').agg('position').select('position')" },
        fromLengths,
      ),
    'JS Map': (keys) => ({ run: () => rowMap(keys), answer: (map) => fromLists(leaves(map)) }),
  },
};

function tablesOf(keys) {
  return { k: { ...columnsOf(keys), position: rowNumbers(keys.length) } };
}

function fromLengths([lengths, positions]) {
  let end = 0;
  return fromLists(
    Array.from(lengths, (length) => {
      end += Number(length);
      return positions.subarray(end - Number(length), end);
    }),
  );
}

/** The peers may give the lists, and the positions in each, in any order. */
function fromLists(lists) {
  const sorted = lists.map((list) => Array.from(list, Number).sort((a, b) => a - b));
  sorted.sort((a, b) => a[0] - b[0]);
  return { exact: [sorted.map((list) => list.length), sorted.flat()] };
}

function leaves(node) {
  return node instanceof Map ? [...node.values()].flatMap(leaves) : [node];
}
