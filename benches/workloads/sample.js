// An expression on the 4096×4096 cells of the unit square. Peers are given a sparse mesh too.
import { pointCollocation, samplingFunction, uniformPartition } from 'deckle/grid';
import { scaled } from '../harness/workload.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { ODL_PYTHON } from '../peers/install.js';
import { polarsTrials } from '../peers/polars.js';
import { pythonTrials } from '../peers/python.js';

/**
 * The first takes its sine along one axis only, and the second its exponential at every point. Polars and
 * DuckDB do not broadcast, so they are given each in parts: `u` of x alone, `v` of y alone, and the rest.
 */
const EXPRESSIONS = {
  separable: {
    text: 'sin(10*x)*y',
    sql: { u: 'sin(10*x)', v: 'y', rest: 'u * v' },
    lazy: { u: '(10*x).sin()', v: 'y', rest: 'u * v', onArrays: 'u * v' },
  },
  radial: {
    text: 'exp(-sqrt(x*x + y*y))',
    sql: { u: 'x*x', v: 'y*y', rest: 'exp(-sqrt(u + v))' },
    lazy: {
      u: 'x*x',
      v: 'y*y',
      rest: '(-(u + v).sqrt()).exp()',
      onArrays: '(-(u + v).explode().sqrt()).exp()',
    },
  },
};
const asIs = (close) => ({ close });
/** A result may be flat or have a list for each row, and either way its values come last. */
const valuesOf = (arrays) => asIs(arrays.slice(-1));
const centres = (side) => new Float64Array(side).map((_, i) => (i + 0.5) / side);
const axesOf = (side) => ({ xs: { x: centres(side) }, ys: { y: centres(side) } });

/** @type {import('../harness/workload.js').Workload} */
export const sample = {
  name: 'sample',
  target: 1,
  shapes: ['radial'],
  input: (scale, shape = 'separable') => ({ side: scaled(4096, Math.sqrt(scale)), ...EXPRESSIONS[shape] }),
  deckle({ side, text }) {
    const { set, meshgrid } = uniformPartition([0, 0], [1, 1], side);
    return {
      run: () => pointCollocation(samplingFunction(text, set), meshgrid),
      answer: ({ data }) => asIs([data]),
    };
  },
  peers: {
    DuckDB({ side, sql: { u, v, rest } }) {
      const from = `(SELECT ${u} AS u FROM xs), (SELECT list(${v} ORDER BY y) AS vs FROM ys)`;
      const query = {
        'a list for each row': `SELECT list_transform(vs, lambda v: ${rest}) FROM ${from}`,
        unnest: `SELECT ${rest} FROM (SELECT u, unnest(vs) AS v FROM ${from})`,
      };
      return duckdbTrials({ tables: axesOf(side), query }, valuesOf);
    },
    Polars({ side, lazy: { u, v, rest, onArrays } }) {
      const setup = `x, y, u, v = map(col, 'xyuv')
def cells(u, v): return ${onArrays}`;
      const row = `pl.lit(ys.select(${v}).collect().to_series().reshape((1, -1)))`;
      const query = {
        'cross join': `xs.select(u=${u})
          .join(ys.select(v=${v}), how='cross', maintain_order='left_right').select(${rest})`,
        'an array for each row': `xs.select(cells(${u}, ${row}))`,
      };
      return polarsTrials({ tables: axesOf(side), setup, query }, valuesOf);
    },
    NumPy: ({ side, text }) =>
      pythonTrials(
        {
          arrays: { y: centres(side) },
          setup: 'from numpy import exp, sin, sqrt\nx = y[:, None]',
          run: text,
        },
        asIs,
      ),
    ODL({ side, text }) {
      const setup = `import odl
from numpy import exp, sin, sqrt
from odl.discr.discr_utils import point_collocation, sampling_function
cells = odl.uniform_partition([0, 0], [1, 1], [${side}, ${side}])
mesh = cells.meshgrid
def f(point):
    x, y = point
    return ${text}`;
      const run = 'point_collocation(sampling_function(f, cells.set), mesh)';
      return pythonTrials({ setup, run, python: ODL_PYTHON }, asIs);
    },
  },
};
