// A rolling mean and an as-of join, on 10M rows with 100 keys.
import { query } from 'deckle/query';
import { tableJob } from '../harness/table-job.js';

const numbered = (length) => new Int32Array(length).map((_, at) => at);

function rollingJob(name, rows, target) {
  return tableJob({
    name,
    target,
    tables: (draws, length) => ({ g: { n: numbered(length), ...draws.table(length, ['id4', 'v3']) } }),
    deckle: ({ g }) => query(g).window({ m: 'mean(v3)' }, { by: 'id4', rows }).toColumnsSync(),
    polars: `g.with_columns(m=col('v3').rolling_mean(${rows}, min_samples=1).over('id4'))`,
    duckdb: `SELECT *, avg(v3) OVER (PARTITION BY id4 ORDER BY n ROWS ${rows - 1} PRECEDING) AS m FROM g`,
    rule: { close: ['m'] },
  });
}

export const rolling = rollingJob('rolling', 100, 2);
export const rollingLong = rollingJob('rolling-long', 100_000, 2);

export const asof = tableJob({
  name: 'asof',
  target: 1.5,
  tables(draws, length) {
    const keys = draws.distinct(100);
    const side = (rows, times) => ({
      k: draws.integers(draws.ids(rows, keys), keys),
      t: draws.integers(times, 2 ** 30),
    });
    const rows = Math.ceil(length / 100);
    // No two right rows have the same time, since DuckDB would take either.
    const spaced = numbered(rows).map((at) => ((at * 7919) % rows) * Math.floor(2 ** 30 / rows));
    return {
      x: side(length, draws.ids(length, 2 ** 30, false)),
      y: { ...side(rows, spaced), v: draws.withNulls(draws.floats(rows)) },
    };
  },
  deckle: ({ x, y }) => query(x).join(y, { on: 'k', asof: 't' }).toColumnsSync(),
  polars:
    "x.sort('t').join_asof(y.sort('t'), on='t', by='k', coalesce=False, check_sortedness=False).select('k', 't', 't_right', 'v')",
  duckdb: 'SELECT x.*, y.t AS t_right, v FROM x ASOF LEFT JOIN y ON x.k = y.k AND x.t >= y.t',
});
