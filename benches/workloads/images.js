// The first position of 20,000 images in 520,000, each 28 by 28 bytes. Half of the queries are drawn
// from the keys, and half from the test images, which the keys do not include.
import * as deckle from 'deckle';
import { missingImages, PIXELS, readImages } from '../data/fashion-mnist.js';
import { seeded } from '../data/random.js';
import { scaled } from '../harness/workload.js';
import { duckdbFirstPosition, polarsFirstPosition } from '../peers/first-position.js';
import { pythonTrials } from '../peers/python.js';

/** @type {import('../harness/workload.js').Workload} */
export const images = {
  name: 'images',
  target: 1.7,
  missing: missingImages,
  input(scale) {
    const [length, half] = [scaled(520_000, scale), scaled(10_000, scale)];
    const keys = readImages('train', length);
    const absent = readImages('t10k', half);
    const queries = new Uint8Array(2 * half * PIXELS);
    const image = (set, i) => set.subarray(i * PIXELS, (i + 1) * PIXELS);
    const random = seeded(2);
    for (let i = 0; i < half; i++) {
      queries.set(image(keys, Math.floor(random() * length)), 2 * i * PIXELS);
      queries.set(image(absent, i), (2 * i + 1) * PIXELS);
    }
    return { keys, queries };
  },
  keyCount: ({ keys }) => keys.length / PIXELS,
  deckle(input) {
    const stack = (bytes) => deckle.ndarray(bytes, [bytes.length / PIXELS, 28, 28]);
    const [keys, queries] = [stack(input.keys), stack(input.queries)];
    return { run: () => deckle.indices(keys, queries), answer: (found) => ({ exact: [found] }) };
  },
  peers: {
    DuckDB: (input) => duckdbFirstPosition(lookupOf(input)),
    Polars: (input) => polarsFirstPosition(lookupOf(input)),
    numpy_indexed: (arrays) =>
      pythonTrials(
        {
          arrays,
          setup: 'import numpy_indexed as npi',
          run: 'npi.indices(keys.reshape(-1, 28, 28), queries.reshape(-1, 28, 28), missing=-1)',
        },
        (exact) => ({ exact }),
      ),
    'JS Map'(input) {
      const [keys, queries] = [Buffer.from(input.keys.buffer), Buffer.from(input.queries.buffer)];
      const text = (set, i) => set.toString('latin1', i * PIXELS, (i + 1) * PIXELS);
      return {
        run() {
          const asked = Array.from({ length: queries.length / PIXELS }, (_, i) => text(queries, i));
          const first = new Map(asked.map((query) => [query, -1]));
          for (let i = 0; i < keys.length / PIXELS; i++) {
            const key = text(keys, i);
            if (first.get(key) === -1) first.set(key, i);
          }
          return asked.map((query) => first.get(query));
        },
        answer: (found) => ({ exact: [found] }),
      };
    },
  },
};

/** To a join, each image is one binary value. */
function lookupOf({ keys, queries }) {
  const table = (bytes) => ({ columns: { image: { bytes, width: PIXELS } }, length: bytes.length / PIXELS });
  return { keys: table(keys), queries: table(queries) };
}
