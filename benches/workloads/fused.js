// One branching expression on 20M float64.
import * as deckle from 'deckle';
import { randomFloats } from '../data/random.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';
import { pythonTrials } from '../peers/python.js';

const WHERE = 'where(x > 0.5, sqrt(x*x + y*y), 2*y + 1)';
const SQL = 'SELECT CASE WHEN x > 0.5 THEN sqrt(x*x + y*y) ELSE 2*y + 1 END FROM t';
const LAZY = 't.select(pl.when(x > 0.5).then((x*x + y*y).sqrt()).otherwise(2*y + 1))';
const asIs = (close) => ({ close });

/** @type {import('../harness/workload.js').Workload} */
export const fused = {
  name: 'fused',
  target: 1.3,
  input: (scale) => ({ x: randomFloats(scaled(2e7, scale), 7), y: randomFloats(scaled(2e7, scale), 8) }),
  deckle: (variables) => ({
    run: () => deckle.evaluate('x > 0.5 ? sqrt(x*x + y*y) : 2*y + 1', variables),
    answer: (values) => asIs([values]),
  }),
  peers: {
    DuckDB: (t) => duckdbTrials({ tables: { t }, query: SQL }, asIs),
    Polars: (t) => polarsTrials({ tables: { t }, setup: "x, y = col('x'), col('y')", query: LAZY }, asIs),
    numexpr: (arrays) =>
      pythonTrials({ arrays, setup: 'import numexpr', run: `numexpr.evaluate('${WHERE}')` }, asIs),
    NumPy: (arrays) => pythonTrials({ arrays, setup: 'from numpy import sqrt, where', run: WHERE }, asIs),
    'JS loop': (variables) => ({ run: () => loop(variables), answer: (values) => asIs([values]) }),
  },
};

function loop({ x, y }) {
  const values = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++)
    values[i] = x[i] > 0.5 ? Math.sqrt(x[i] * x[i] + y[i] * y[i]) : 2 * y[i] + 1;
  return values;
}
