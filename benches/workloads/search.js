// The insertion points of 2M random queries in 10M sorted float64.
import * as deckle from 'deckle';
import { drawIds, keysOf } from '../data/keys.js';
import { seeded } from '../data/random.js';
import { scaled } from '../harness/workload.js';
import { pythonTrial } from '../peers/python.js';

/** @type {import('../harness/workload.js').Workload} */
export const search = {
  name: 'search',
  target: 15,
  shapes: ['sorted', 'all-equal', 'zipf', 'multiples', 'int64'],
  input(scale, shape) {
    const length = scaled(1e7, scale);
    const kind = shape === 'multiples' || shape === 'int64' ? shape : 'floats';
    const ids = drawIds(length, length, shape).map((id) => 2 * id);
    // Keys have even ids, so half of the queries are absent.
    const random = seeded(2);
    const asked = new Int32Array(scaled(2e6, scale)).map(
      (_, i) => ids[Math.floor(random() * length)] + (i % 2),
    );
    const queries = keysOf(asked, 1, kind).data;
    return { keys: keysOf(ids, 1, kind).data.sort(), queries: shape === 'sorted' ? queries.sort() : queries };
  },
  keyCount: ({ keys }) => keys.length,
  deckle: ({ keys, queries }) => ({
    run: () => deckle.searchsorted(keys, queries),
    answer: (points) => ({ exact: [points] }),
  }),
  peers: {
    'JS loop': ({ keys, queries }) => ({
      run: () => bisect(keys, queries),
      answer: (points) => ({ exact: [points] }),
    }),
    NumPy: (arrays) => pythonTrial({ arrays, run: 'np.searchsorted(keys, queries)' }, (exact) => ({ exact })),
  },
};

function bisect(keys, queries) {
  const points = new Int32Array(queries.length);
  for (let i = 0; i < queries.length; i++) {
    const query = queries[i];
    let low = 0;
    let high = keys.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (keys[middle] < query) low = middle + 1;
      else high = middle;
    }
    points[i] = low;
  }
  return points;
}
