// The tables suite: the questions of the db-benchmark, on 10M rows in memory.
import { query } from 'deckle/query';
import { tableJob } from '../harness/table-job.js';

const FLOOR = 1.1;

/** Each aggregate is `[deckle's, Polars', SQL]`. `then` ends the query of each in the same order. */
function groupJob(name, by, aggregates, then = [(it) => it, '', (sql) => sql]) {
  const named = (at, write) => Object.entries(aggregates).map(([alias, texts]) => write(alias, texts[at]));
  const ours = Object.fromEntries(named(0, (...entry) => entry));
  const used = [...by, ...new Set(Object.values(ours).join().match(/v\d/g))];
  return tableJob({
    name,
    target: FLOOR,
    tables: (draws, length) => ({ g: draws.table(length, used) }),
    deckle: ({ g }) => then[0](query(g).group(by, ours, { order: 'first' })).toColumnsSync(),
    polars: `g.group_by(${JSON.stringify(by)}).agg(${named(1, (alias, text) => `${alias}=${text}`)})${then[1]}`,
    duckdb: then[2](
      `SELECT ${by}, ${named(2, (alias, text) => `${text} AS ${alias}`)} FROM g GROUP BY ${by}`,
    ),
    rule: { close: Object.keys(aggregates), isNormwise: name === 'r2' },
  });
}

const sum = (name) => [`sum(${name})`, `col('${name}').sum()`, `sum(${name})`];
const mean = (name) => [`mean(${name})`, `col('${name}').mean()`, `avg(${name})`];

/**
 * `x` has a key into each of three tables, as an integer and as a string, and nine keys in ten match. `y` is the one
 * with so many keys, and has a row for each.
 */
function joinTables(draws, length, size) {
  const counts = [draws.distinct(10), draws.distinct(length / 1000), length];
  const tableOf = (rows, levels, value, idsOf) => {
    const ids = counts.slice(0, levels).map((count, at) => idsOf(count, at));
    const bound = (at) => Math.ceil(1.1 * counts[at]);
    return Object.fromEntries([
      ...ids.map((own, at) => [`id${at + 1}`, draws.integers(own, bound(at))]),
      ...ids.map((own, at) => [`id${at + 4}`, draws.strings(own, bound(at), 1)]),
      [value, draws.withNulls(draws.floats(rows))],
    ]);
  };
  const shuffled = (count, first) => {
    const [random, ids] = [draws.random(), new Int32Array(count)];
    for (let i = 0; i < count; i++) {
      const j = Math.floor(random() * (i + 1));
      [ids[i], ids[j]] = [ids[j], first + i];
    }
    return ids;
  };
  const rows = counts[size];
  return {
    x: tableOf(length, 3, 'v1', (count, at) => (at < 2 ? draws.ids(length, count) : shuffled(length, 0))),
    y: tableOf(rows, size + 1, 'v2', (count, at) =>
      at < size ? draws.ids(rows, count) : shuffled(rows, Math.floor(rows / 10)),
    ),
  };
}

function joinJob(name, size, on, how) {
  const keys = [1, 4].flatMap((first) => Array.from({ length: size + 1 }, (_, at) => `id${first + at}`));
  const others = keys.filter((key) => key !== on).map((key) => `y.${key} AS ${key}_right`);
  return tableJob({
    name,
    target: FLOOR,
    tables: (draws, length) => joinTables(draws, length, size),
    deckle: ({ x, y }) => query(x).join(y, { on, how }).toColumnsSync(),
    polars: `x.join(y, on='${on}', how='${how}')`,
    duckdb: `SELECT x.*, ${others}, v2 FROM x ${how} JOIN y USING (${on})`,
  });
}

export const tables = [
  groupJob('sum-id1', ['id1'], { v1: sum('v1') }),
  groupJob('sum-id1-id2', ['id1', 'id2'], { v1: sum('v1') }),
  groupJob('sum-mean-id3', ['id3'], { v1: sum('v1'), v3: mean('v3') }),
  groupJob('means-id4', ['id4'], { v1: mean('v1'), v2: mean('v2'), v3: mean('v3') }),
  groupJob('sums-id6', ['id6'], { v1: sum('v1'), v2: sum('v2'), v3: sum('v3') }),
  groupJob('median-std', ['id4', 'id5'], {
    middle: ['median(v3)', "col('v3').median()", 'median(v3)'],
    spread: ['std(v3, 1)', "col('v3').std()", 'stddev(v3)'],
  }),
  groupJob('range-id3', ['id3'], {
    span: [
      // Unsigned integers would wrap, so each contender widens them.
      'max(v1) / 1 - min(v2)',
      "col('v1').max().cast(pl.Int64) - col('v2').min()",
      'max(v1)::BIGINT - min(v2)',
    ],
  }),
  groupJob('largest-two', ['id6'], { v3: ['topK(v3, 2)', "col('v3').drop_nulls().top_k(2)", 'max(v3, 2)'] }, [
    (it) => it.explode('v3'),
    ".explode('v3').drop_nulls('v3')",
    (sql) => `SELECT id6, unnest(v3) AS v3 FROM (${sql})`,
  ]),
  groupJob('r2', ['id2', 'id4'], {
    r2: ['correlation(v1, v2) ** 2', "pl.corr('v1', 'v2') ** 2", 'corr(v1, v2) ** 2'],
  }),
  groupJob('all-six', ['id1', 'id2', 'id3', 'id4', 'id5', 'id6'], {
    v3: sum('v3'),
    n: ['count()', 'pl.len()', 'count(*)'],
  }),
  joinJob('join-small', 0, 'id1', 'inner'),
  joinJob('join-medium', 1, 'id2', 'inner'),
  joinJob('join-left', 1, 'id2', 'left'),
  joinJob('join-string', 1, 'id5', 'inner'),
  joinJob('join-big', 2, 'id3', 'inner'),
];
