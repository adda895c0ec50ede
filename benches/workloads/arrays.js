// The arrays suite: common calls on 10M values, and products of matrices.
import * as deckle from 'deckle';
import { MatrixOperator } from 'deckle/operators';
import { query } from 'deckle/query';
import { DRAWN_SHAPES, Draws } from '../data/variation.js';
import { tableJob } from '../harness/table-job.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';
import { pythonTrials } from '../peers/python.js';

const { filter, ndarray } = deckle;
const FLOOR = 1;
const SOLVER_FLOOR = 0.9;
const ALL_COLUMNS = ['id1', 'id2', 'id3', 'id4', 'id5', 'id6', 'v1', 'v2', 'v3'];
const NUMPY_OUT = '[np.ravel(result).view(np.float64) if np.iscomplexobj(result) else np.ravel(result)]';

const flat = (result) => (typeof result === 'number' ? [result] : (result.data ?? result));

/**
 * A job on flat arrays, which are NumPy's under their names, and the columns of the table `a` for Polars and DuckDB.
 * @param {object} job
 * @param {(draws: Draws, length: number) => Record<string, ArrayBufferView>} [job.arrays]
 * @param {boolean} [job.isExact] Whether the results must be equal, and not only close.
 */
function arrayJob(
  name,
  run,
  { arrays = floats(), numpy, scipy, setup, polars, duckdb, isExact, target = FLOOR },
) {
  const answerOf =
    (input) =>
    ([values]) => {
      const isNarrow = Object.values(input).some((array) => array instanceof Float32Array);
      // Peers add in the type of the values. Each element may be off by a share of the largest.
      return isExact
        ? { exact: [values] }
        : { close: [values], tolerance: isNarrow ? 1e-2 : 1e-9, isNormwise: true };
    };
  const python = (source) => (input) =>
    pythonTrials({ arrays: input, setup, run: source, arraysOut: NUMPY_OUT }, answerOf(input));
  const table = (trials, source) => (input) =>
    trials({ tables: { a: input }, query: source }, answerOf(input));
  return {
    name,
    target,
    shapes: DRAWN_SHAPES,
    holdsState: true,
    input: (scale, shape) => arrays(new Draws(shape), scaled(1e7, scale)),
    deckle: (input) => ({ run: () => run(input), answer: (result) => answerOf(input)([flat(result)]) }),
    peers: {
      ...(numpy && { NumPy: python(numpy) }),
      ...(scipy && { SciPy: python(scipy) }),
      ...(polars && { Polars: table(polarsTrials, polars) }),
      ...(duckdb && { DuckDB: table(duckdbTrials, duckdb) }),
    },
  };
}

function floats(Type, change = (x) => x) {
  return (draws, length) => ({ x: draws.floats(length, Type).map(change) });
}

function integers(draws, length) {
  const count = Math.min(2 ** 31 - 2, draws.distinct(2 ** (draws.variation.isUneven ? 12 : 31)));
  return { x: draws.integers(draws.ids(length, count), count) };
}

/** `matrices` gives how many values each has for a side of 1, and `side` is that of 10M values. */
function matrices(side, sizes, Type) {
  return (draws, length) => {
    const n = Math.max(2, Math.round(side * Math.sqrt(length / 1e7) * draws.variation.spread ** 0.1));
    return Object.fromEntries(
      Object.entries(sizes).map(([name, size]) => [name, draws.floats(size * n * n, Type)]),
    );
  };
}

const matrix = (data, rows) => ndarray(data, [rows, data.length / rows]);
const complex = (data, side) => deckle.asarray({ data, shape: [side, side], dtype: 'complex128' });
const sideOf = (data, size = 1) => Math.sqrt(data.length / size);
const side = (size = 1) => `n = round((len(x) / ${size}) ** 0.5)`;
const ANGLES = (x) => x - 50;
const SORTS = {
  numpy: 'np.sort(x)',
  polars: "a.select(col('x').sort())",
  duckdb: 'FROM a ORDER BY x',
  isExact: true,
};

function elementwise(name, arrays, run, numpy, polars, sql) {
  return arrayJob(name, run, {
    arrays,
    numpy,
    polars: `a.select(${polars})`,
    duckdb: `SELECT ${sql} FROM a`,
  });
}

const sine = (name, Type) =>
  elementwise(name, floats(Type, ANGLES), ({ x }) => deckle.sin(x), 'np.sin(x)', "col('x').sin()", 'sin(x)');
const power = (name, Type) =>
  elementwise(
    name,
    (draws, length) => ({
      x: draws.floats(length, Type),
      y: draws.floats(length, Type).map((y) => (y / 20) % 5),
    }),
    ({ x, y }) => deckle.power(x, y),
    'np.power(x, y)',
    "col('x') ** col('y')",
    'pow(x, y)',
  );

function sortJob(name, isUneven) {
  return tableJob({
    name,
    target: FLOOR,
    tables(draws, length) {
      const count = draws.distinct(length / 100);
      const id3 = draws.withNulls(draws.strings(draws.ids(length, count), count, 10, isUneven));
      return { g: { ...draws.table(length, ALL_COLUMNS), id3 } };
    },
    deckle: ({ g }) => query(g).sort(['id3', 'v3']).toColumnsSync(),
    polars: "g.sort('id3', 'v3', nulls_last=True)",
    duckdb: 'FROM g ORDER BY id3, v3',
    rule: { orderedBy: ['id3', 'v3'] },
  });
}

export const arrays = [
  arrayJob('sort', ({ x }) => deckle.sort(x), SORTS),
  arrayJob('sort-integers', ({ x }) => deckle.sort(x), { ...SORTS, arrays: integers }),
  arrayJob('argsort', ({ x }) => deckle.argsort(x), {
    numpy: "np.argsort(x, kind='stable')",
    polars: "a.select(pl.arg_sort_by('x', maintain_order=True))",
    duckdb: { numbered: 'SELECT n FROM (SELECT x, row_number() OVER () - 1 AS n FROM a) ORDER BY x, n' },
    isExact: true,
  }),
  sortJob('sort-table', false),
  sortJob('sort-long-strings', true),
  arrayJob('take', ({ x, at }) => deckle.take(x, at), {
    arrays: (draws, length) => ({ x: draws.floats(length), at: draws.ids(length, length) }),
    numpy: { index: 'x[at]', take: 'np.take(x, at)' },
    polars: "a.select(col('x').gather(col('at')))",
    isExact: true,
  }),
  arrayJob('filter', ({ x }) => filter(x, deckle.greater(x, 50)), {
    numpy: { index: 'x[x > 50]', compress: 'np.compress(x > 50, x)' },
    polars: "a.filter(col('x') > 50)",
    duckdb: 'FROM a WHERE x > 50',
    isExact: true,
  }),
  tableJob({
    name: 'filter-table',
    target: FLOOR,
    tables: (draws, length) => ({ g: draws.table(length, ALL_COLUMNS) }),
    deckle: ({ g }) => query(g).filter('v3 > 50').toColumnsSync(),
    polars: "g.filter(col('v3') > 50)",
    duckdb: 'FROM g WHERE v3 > 50',
  }),
  tableJob({
    name: 'equal-strings',
    target: FLOOR,
    tables(draws, length) {
      const count = draws.distinct(length / 100);
      const words = Array.from({ length: count }, (_, id) =>
        id === 7 % count ? 'id0000000008' : draws.word(id, 10),
      );
      return {
        g: { id3: draws.withNulls(deckle.take(deckle.Column.from(words), draws.ids(length, count))) },
      };
    },
    deckle: ({ g }) => ({ same: deckle.equal(g.id3, 'id0000000008') }),
    polars: "g.select(same=col('id3') == 'id0000000008')",
    duckdb: "SELECT id3 = 'id0000000008' AS same FROM g",
    rule: { orderedBy: ['same'] },
  }),
  elementwise(
    'median',
    floats(),
    ({ x }) => deckle.median(x),
    'np.median(x)',
    "col('x').median()",
    'median(x)',
  ),
  elementwise('std', floats(), ({ x }) => deckle.std(x), 'np.std(x)', "col('x').std(0)", 'stddev_pop(x)'),
  arrayJob('argmax', ({ x }) => deckle.argmax(x), {
    numpy: 'np.argmax(x)',
    polars: "a.select(col('x').arg_max())",
    isExact: true,
  }),
  elementwise(
    'cumsum',
    floats(),
    ({ x }) => deckle.cumsum(x),
    'np.cumsum(x)',
    "col('x').cum_sum()",
    'sum(x) OVER (ROWS UNBOUNDED PRECEDING)',
  ),
  elementwise(
    'exp-float32',
    floats(Float32Array, (x) => (x / 5) % 20),
    ({ x }) => deckle.exp(x),
    'np.exp(x)',
    "col('x').exp()",
    'exp(x)',
  ),
  sine('sin', Float64Array),
  sine('sin-float32', Float32Array),
  power('power', Float64Array),
  power('power-float32', Float32Array),
  arrayJob('transpose', ({ x }) => matrix(x, sideOf(x)).transpose().reshape(-1), {
    arrays: matrices(2000, { x: 1 }),
    setup: side(),
    numpy: 'x.reshape(n, n).T.copy()',
    isExact: true,
  }),
  arrayJob('dot', ({ x, y }) => deckle.dot(matrix(x, sideOf(x, 2)), matrix(y, 2 * sideOf(y, 2))), {
    arrays: matrices(1000, { x: 2, y: 2 }),
    setup: side(2),
    numpy: 'x.reshape(n, 2 * n) @ y.reshape(2 * n, n)',
  }),
  arrayJob('dot-complex', ({ x, y }) => deckle.dot(...[x, y].map((it) => complex(it, sideOf(it, 2)))), {
    arrays: matrices(600, { x: 2, y: 2 }, Float64Array),
    setup: side(2),
    numpy: 'x.view(complex).reshape(n, n) @ y.view(complex).reshape(n, n)',
    target: SOLVER_FLOOR,
  }),
  arrayJob(
    'lu',
    ({ x }) => new MatrixOperator(matrix(x, sideOf(x))).inverse.apply(x.subarray(0, sideOf(x))).data,
    {
      arrays: matrices(1000, { x: 1 }, Float64Array),
      setup: `${side()}\nfrom scipy.linalg import lu_factor, lu_solve`,
      scipy: {
        numpy: 'np.linalg.solve(x.reshape(n, n), x[:n])',
        scipy: 'lu_solve(lu_factor(x.reshape(n, n)), x[:n])',
      },
      target: SOLVER_FLOOR,
    },
  ),
];
