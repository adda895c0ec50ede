// A test on the upper case of each of 10M strings.
import * as deckle from 'deckle';
import { seeded } from '../data/random.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';

const DISTINCT = 100_000;
const LATIN = 'abcdefghijklmnopqrstuvwxyzABCDE ';
const ALPHABETS = { accents: `${LATIN}éøüßı`, 'non-latin': 'абвгдежзиклмнопрАБВΣωά日本 ' };
/** A null answers 2. */
const ANSWERS = 'result.column(0).cast(pa.uint8()).fill_null(2).to_numpy()';
const asIs = (exact) => ({ exact });

/** Codes such as `id0000012345`. In the other shapes, up to 40 letters and then a number. */
function randomStrings(length, shape) {
  const random = seeded(21);
  const below = (bound) => Math.floor(random() * bound);
  const letters = ALPHABETS[shape] ?? LATIN;
  const word = () => Array.from({ length: below(41) }, () => letters[below(letters.length)]).join('');
  const distinct = Array.from({ length: DISTINCT }, (_, i) =>
    shape ? word() + i : `id${String(i).padStart(10, '0')}`,
  );
  const draw = () => (shape === 'nulls' && below(10) === 0 ? null : distinct[below(DISTINCT)]);
  return deckle.Column.from(Array.from({ length }, draw), { dtype: 'string' });
}

/** @type {import('../harness/workload.js').Workload} */
export const text = {
  name: 'text',
  target: 3,
  shapes: ['uneven', 'accents', 'non-latin', 'nulls'],
  input: (scale, shape) => ({ s: randomStrings(scaled(1e7, scale), shape) }),
  deckle: (variables) => ({
    run: () => deckle.evaluate('endsWith(upper(s), "7")', variables),
    answer: (found) => asIs([Uint8Array.from(deckle.toArray(found), (holds) => holds ?? 2)]),
  }),
  peers: {
    DuckDB: (t) =>
      duckdbTrials(
        {
          tables: { t },
          query: "SELECT ends_with(upper(s), '7') FROM t",
          arraysOut: `[${ANSWERS.replace('result', 'result.to_arrow_table()')}]`,
        },
        asIs,
      ),
    Polars: (t) =>
      polarsTrials(
        {
          tables: { t },
          query: "t.select(col('s').str.to_uppercase().str.ends_with('7'))",
          arraysOut: `[${ANSWERS.replace('result', 'result.to_arrow()')}]`,
        },
        asIs,
      ),
  },
};
