// Linear interpolation at 2M random points in a 128³ grid. Making the interpolator is timed too.
import { linspace, ndarray } from 'deckle';
import { interpolator } from 'deckle/grid';
import { randomFloats } from '../data/random.js';
import { scaled } from '../harness/workload.js';
import { pythonTrials } from '../peers/python.js';
import { duckdbTrilinear, polarsTrilinear } from '../peers/trilinear.js';

const SIDE = 128;
const asIs = (close) => ({ close });

/** SciPy's quickest way needs an even grid, and takes one row of positions for each axis. */
const EVEN = {
  setup: `from scipy.ndimage import map_coordinates
positions = np.ascontiguousarray(points.reshape(-1, 3).T * ${SIDE - 1})`,
  run: `map_coordinates(values.reshape(${SIDE}, ${SIDE}, ${SIDE}), positions, order=1, prefilter=False)`,
};
const UNEVEN = {
  setup: 'from scipy.interpolate import RegularGridInterpolator',
  run: `RegularGridInterpolator([nodes] * 3, values.reshape(${SIDE}, ${SIDE}, ${SIDE}))(points.reshape(-1, 3))`,
};

/** @type {import('../harness/workload.js').Workload} */
export const interpolate = {
  name: 'interpolate',
  target: 10,
  holdsState: true,
  shapes: ['uneven'],
  input: (scale, shape) => ({
    values: randomFloats(SIDE ** 3, 11),
    nodes: linspace(0, 1, SIDE).map((x) => (shape === 'uneven' ? x * x : x)),
    points: randomFloats(3 * scaled(2e6, scale), 12),
    isEven: shape !== 'uneven',
  }),
  deckle: ({ values, nodes, points }) => ({
    run: () =>
      interpolator(ndarray(values, [SIDE, SIDE, SIDE]), [nodes, nodes, nodes])(ndarray(points, [-1, 3])),
    answer: ({ data }) => asIs([data]),
  }),
  peers: {
    DuckDB: duckdbTrilinear,
    Polars: polarsTrilinear,
    SciPy: ({ isEven, ...arrays }) => pythonTrials({ arrays, ...(isEven ? EVEN : UNEVEN) }, asIs),
  },
};
