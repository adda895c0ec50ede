// An expression on the 4096×4096 cells of the unit square. Peers are given a sparse mesh too.
import { pointCollocation, samplingFunction, uniformPartition } from 'deckle/grid';
import { scaled } from '../harness/workload.js';
import { ODL_PYTHON } from '../peers/install.js';
import { pythonTrial } from '../peers/python.js';

/** The first takes its sine along one axis only, and the second its exponential at every point. */
const EXPRESSIONS = { separable: 'sin(10*x)*y', radial: 'exp(-sqrt(x*x + y*y))' };
const asIs = (close) => ({ close });

/** @type {import('../harness/workload.js').Workload} */
export const sample = {
  name: 'sample',
  target: 1,
  shapes: ['radial'],
  input: (scale, shape = 'separable') => ({ side: scaled(4096, Math.sqrt(scale)), text: EXPRESSIONS[shape] }),
  deckle({ side, text }) {
    const { set, meshgrid } = uniformPartition([0, 0], [1, 1], side);
    return {
      run: () => pointCollocation(samplingFunction(text, set), meshgrid),
      answer: ({ data }) => asIs([data]),
    };
  },
  peers: {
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
      return pythonTrial({ arrays: {}, setup, run, python: ODL_PYTHON }, asIs);
    },
  },
};
