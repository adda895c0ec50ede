// The first position of 1M queries, half of them absent, in 5M rows of 3 int32.
import * as deckle from 'deckle';
import { columnsOf, drawIds, keysOf } from '../data/keys.js';
import { seeded } from '../data/random.js';
import { scaled } from '../harness/workload.js';
import { duckdbFirstPosition, polarsFirstPosition } from '../peers/first-position.js';
import { pythonTrials } from '../peers/python.js';
import { rowMap } from '../peers/row-map.js';

/** @type {import('../harness/workload.js').Workload} */
export const rows = {
  name: 'rows',
  target: 4,
  shapes: ['sorted', 'all-equal', 'zipf', 'multiples', 'int64', 'floats'],
  input(scale, shape) {
    const length = scaled(5e6, scale);
    const ids = drawIds(length, length, shape);
    const random = seeded(2);
    const asked = new Int32Array(scaled(1e6, scale)).map((_, i) =>
      random() < 0.5 ? ids[Math.floor(random() * length)] : length + i,
    );
    const repeats = shape === 'all-equal' || shape === 'zipf';
    return { keys: keysOf(ids, 3, shape), queries: keysOf(asked, 3, shape), repeats };
  },
  keyCount: ({ keys }) => keys.length,
  deckle(input) {
    const [keys, queries] = [input.keys, input.queries].map((k) => deckle.ndarray(k.data, [k.length, 3]));
    return { run: () => deckle.indices(keys, queries), answer: (found) => ({ exact: [found] }) };
  },
  slowPeers: ['numpy_indexed', 'JS Map'],
  peers: {
    DuckDB: (input) => duckdbFirstPosition(lookupOf(input)),
    Polars: (input) => polarsFirstPosition(lookupOf(input)),
    numpy_indexed: ({ keys, queries }) =>
      pythonTrials(
        {
          arrays: { keys: keys.data, queries: queries.data },
          setup: 'import numpy_indexed as npi',
          run: 'npi.indices(keys.reshape(-1, 3), queries.reshape(-1, 3), missing=-1)',
        },
        (exact) => ({ exact }),
      ),
    'JS Map': ({ keys: { data, length }, queries }) => ({
      run() {
        const asked = rowMap(queries);
        const found = new Int32Array(queries.length).fill(-1);
        for (let i = length - 1; i >= 0; i--) {
          const third = asked.get(data[3 * i])?.get(data[3 * i + 1]);
          const askers = third?.get(data[3 * i + 2]);
          if (askers) for (const query of askers) found[query] = i;
        }
        return found;
      },
      answer: (found) => ({ exact: [found] }),
    }),
  },
};

function lookupOf({ keys, queries, repeats }) {
  const table = (rows) => ({ columns: columnsOf(rows), length: rows.length });
  return { keys: table(keys), queries: table(queries), repeats };
}
